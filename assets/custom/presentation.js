// The analysis's name as a button, and the dialog behind it. Users' text enters only as text.
const FORM = `<form method="dialog">
  <h2 id="heading">Name and figures</h2>
  <label>Name of the analysis, for the report <input name="title" autocomplete="off"></label>
  <fieldset><legend>Size of each figure's file</legend>
    <div class="size">
      <label>Width in mm <input name="width" type="number" step="any" placeholder="automatic"></label>
      <label>Height in mm <input name="height" type="number" step="any" placeholder="automatic"></label>
    </div>
    <p>A journal's column is about 85 mm wide, and its page 180 mm. The text keeps its size.</p>
  </fieldset>
  <fieldset name="groups"><legend>Colours and order of the groups</legend><ol></ol></fieldset>
  <div class="buttons">
    <button value="apply" class="main">Apply</button>
    <button value="" formnovalidate>Cancel</button>
    <button value="reset" formnovalidate>Reset the figures</button>
  </div>
</form>`

function groupRow([group, color]) {
  const row = Object.assign(document.createElement("li"), {group})
  const add = (tag, properties) => row.appendChild(Object.assign(document.createElement(tag), properties))
  add("input", {type: "color", value: color, ariaLabel: `Colour of ${group}`})
  add("span", {textContent: group})
  // The neighbour is moved, so that the button keeps the focus.
  const up = () => row.previousSibling && row.after(row.previousSibling)
  const down = () => row.nextSibling && row.before(row.nextSibling)
  add("button", {type: "button", textContent: "↑", ariaLabel: `Move ${group} up`, onclick: up})
  add("button", {type: "button", textContent: "↓", ariaLabel: `Move ${group} down`, onclick: down})
  return row
}

export function render({model, el}) {
  const [name, opener, dialog] = ["span", "button", "dialog"].map((tag) => el.appendChild(document.createElement(tag)))
  dialog.innerHTML = FORM
  dialog.setAttribute("aria-labelledby", "heading")
  const {title, width, height, groups} = dialog.firstChild.elements, list = dialog.querySelector("ol")
  const draw = () => {
    const now = JSON.parse(model.content)
    name.textContent = now?.name ?? ""
    opener.hidden = !now
  }
  const open = () => {
    const now = JSON.parse(model.content)
    Object.assign(title, {value: now.title, placeholder: now.source, maxLength: now.longest})
    Object.assign(width, {value: now.width ?? "", min: now.least, max: now.most})
    Object.assign(height, {value: now.height ?? "", min: now.least, max: now.most})
    list.replaceChildren(...now.groups.map(groupRow))
    groups.hidden = !now.groups.length
    dialog.showModal()
  }
  dialog.onsubmit = ({submitter}) => {
    if (submitter.value === "reset") model.send_msg(JSON.stringify({title: title.value}))
    if (submitter.value !== "apply") return
    const size = (field) => field.value === "" ? null : field.valueAsNumber
    model.send_msg(JSON.stringify({
      title: title.value,
      width_mm: size(width),
      height_mm: size(height),
      colors: Object.fromEntries([...list.children].map((row) => [row.group, row.firstChild.value])),
      order: [...list.children].map((row) => row.group),
    }))
  }
  Object.assign(opener, {textContent: "Name and figures…", onclick: open})
  model.on("msg:custom", open)
  model.on("content", draw)
  draw()
}
