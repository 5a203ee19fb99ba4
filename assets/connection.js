// Says when the connection is lost, asks the server until it answers, and then loads the page again.
// The server keeps the visit, so the new page opens at the same place.
const PROBE = "static/js/bokeh.min.js"
const TRIES_BEFORE_REMEDY = 4
const LOST_VISIT = "proda lost visit"

const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000))

async function probe() {
  try {
    return (await fetch(PROBE, {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(10000)})).status
  } catch {
    return 0
  }
}

export function render({model, view}) {
  const dialog = document.createElement("dialog")
  dialog.setAttribute("aria-labelledby", "heading")
  dialog.innerHTML = `<div role="alert"><h2 id="heading"></h2><p></p></div><button hidden></button>`
  const button = dialog.querySelector("button")

  function say(heading, words, label, action) {
    dialog.querySelector("h2").textContent = heading
    dialog.querySelector("p").textContent = words
    Object.assign(button, {hidden: !label, textContent: label, onclick: action})
    if (!dialog.open) dialog.showModal()
  }

  async function reconnect() {
    if (!dialog.isConnected) return // the analysis has moved to another tab, and must stay there
    dialog.oncancel = (event) => event.preventDefault()
    sessionStorage.setItem(LOST_VISIT, model.visit)
    say("The connection was lost", "Reconnecting. You will be back at the same place.")
    for (let tries = 1; ; tries++) {
      await pause(Math.min(tries / 2, 5))
      const status = await probe()
      if (status === 200) return location.reload()
      if (status === 401 || status === 403) {
        say("proDA Workbench no longer knows this tab", model.remedy, "Load the page again", () => location.reload())
      } else if (tries >= TRIES_BEFORE_REMEDY) {
        say("proDA Workbench does not answer", `This page keeps trying. The program may have ended. ${model.remedy}`)
      }
    }
  }

  let lost = false
  view.model.document.on_event("connection_lost", () => {
    if (!lost) reconnect()
    lost = true
  })
  model.on("after_render", () => {
    const before = sessionStorage.getItem(LOST_VISIT)
    sessionStorage.removeItem(LOST_VISIT)
    if (before && before !== model.visit) {
      const words = "The connection is back, but too late or after a restart. Open the project that you last " +
        "saved, or import your file again."
      say("Your analysis is no longer open", words, "OK", () => dialog.close())
    }
  })
  return dialog
}
