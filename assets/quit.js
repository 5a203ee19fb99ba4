export function render({model}) {
  const root = document.createElement("div")
  root.innerHTML = `<button class="quit">Quit</button>
    <dialog aria-labelledby="question"><form method="post" action="quit">
      <h2 id="question">Quit proDA Workbench?</h2>
      <p>It stops in all its tabs. Your latest work is saved automatically, and offered at the next start.</p>
      <button class="main">Quit now</button> <button formmethod="dialog" autofocus>Keep working</button>
      ${model.has_log ? `<p>To report a problem, <a href="log" download>save the log file</a>.</p>` : ""}
    </form></dialog>`
  root.querySelector(".quit").onclick = () => root.querySelector("dialog").showModal()
  return root
}
