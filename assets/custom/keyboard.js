// The Material menus and the sample table's cells open only on a click. This lets the usual keys open them too.
const KEYS = {menu: ["Enter", " ", "ArrowDown", "ArrowUp"], cell: ["Enter", "F2"]}

function open(event) {
  const [target] = event.composedPath()
  const isClosedMenu = target.role === "combobox" && target.ariaExpanded !== "true"
  const keys = isClosedMenu ? KEYS.menu : target.matches?.(".tabulator-editable") ? KEYS.cell : []
  if (!keys.includes(event.key)) return
  event.preventDefault()
  event.stopPropagation()
  target.click()
}

export function render() {
  document.addEventListener("keydown", open, {capture: true})
}
