"""What a browser can write, tried on a server of the test's own."""

import base64
import json
import re

import pytest
from bokeh.core.serialization import Serialized, UnknownReferenceError
from bokeh.document import Document
from bokeh.models import Button, Div

from proda_app.page.incoming import TAKE_TEXT, screen_changes
from tests.app.browsing import drop, press, see, serving, visit

# Over a second connection to the same page: write `text` to each property of each kind of part, and then ask
# for the page as the server has it.
WRITE_EVERYTHING = """async ([token, text, names, only]) => {
  const socket = new WebSocket(new URL("ws", location.href.replace("http", "ws")), ["bokeh", token])
  const received = [], done = new Set()
  const reply = (kind) => new Promise((resolve) => {
    let due = false
    socket.onmessage = ({data}) => {
      if (typeof data !== "string") return
      received.push(data)
      if (due && data !== "{}") resolve(data)
      due ||= data.includes(`"${kind}"`)
      if (due && kind === "ACK") resolve()
    }
  })
  const send = (msgtype, content) =>
    [{msgid: `${done.size}`, msgtype}, {}, content].forEach((part) => socket.send(JSON.stringify(part)))
  await reply("ACK")
  for (const model of [...Bokeh.documents[0].all_models]) {
    for (const {attr} of model.syncable_properties()) {
      if (names.includes(attr) !== only || done.has(`${model.type} ${attr}`)) continue
      done.add(`${model.type} ${attr}`)
      for (const value of [text, [text], {type: "map", entries: [["sm", text]]}]) {
        send("PATCH-DOC", {events: [{kind: "ModelChanged", model: {id: model.id}, attr, new: value}]})
      }
    }
  }
  await new Promise((resolve) => setTimeout(resolve, 500))
  send("PULL-DOC-REQ", {})
  const page = await reply("PULL-DOC-REPLY")
  socket.close()
  return [[...done], page, received.join()]
}"""


def test_no_property_takes_a_path_an_address_or_markup(browser, small_file, tmp_path):
    (picture := tmp_path / "private.png").write_bytes(b"not for visitors" * 3)
    content, markup = base64.b64encode(picture.read_bytes()).decode(), "<i id=planted>"
    with serving("proda_app", "serve", "--port", "0") as url, browser.new_context() as context:
        page = visit(context, url)
        token, tried = re.search(r'"token":"([^"]+)', page.content())[1], set()

        def write(text, *, typed):
            names, whole, received = page.evaluate(WRITE_EVERYTHING, [token, text, list(TAKE_TEXT), typed])
            assert content not in received and json.loads(whole)["doc"]["roots"]
            assert typed or picture.name not in whole
            tried.update(name.rpartition(" ")[2] for name in names)

        drop(page, small_file)
        for step in "Normalise", "Design", "Fit", "Test":
            press(page, f"Next: {step}")
        see(page, "% FDR:")
        write(str(picture), typed=False)
        write(str(picture), typed=True)
        write(markup, typed=True)
        assert tried >= {"logo", "text", "stylesheets", "href", "icon", "esm", "value"}
        assert page.locator("#planted").count() == 0
        assert page.request.get(f"{url}?bokeh-absolute-url={url}elsewhere").status == 403


def screened(*roots):
    document = Document()
    for root in roots:
        document.add_root(root)
    screen_changes(document)
    return document


def write(document, *events):
    document.apply_json_patch(Serialized({"events": list(events)}))


def change(model, name, new):
    return {"kind": "ModelChanged", "model": {"id": model.id}, "attr": name, "new": new}


def test_numbers_and_switches_pass_and_text_and_new_parts_do_not():
    document = screened(words := Div(text="ours"))
    part = {"type": "object", "name": "Div", "id": "new", "attributes": {"text": "theirs"}}
    write(
        document,
        change(words, "text", "theirs"),
        change(words, "tags", [part]),
        {"kind": "RootAdded", "model": part},
        {"kind": "TitleChanged", "title": "theirs"},
        change(words, "width", 5),
        change(words, "visible", False),
    )
    assert (words.text, words.tags, words.width, words.visible) == ("ours", [], 5, False)
    assert document.roots == [words] and document.title != "theirs"


def test_a_click_arrives_when_the_browser_describes_its_button_but_makes_none():
    button, clicks = Button(label="ours"), []
    button.on_click(lambda event: clicks.append(event))
    document = screened(button)

    def click(model_id):
        model = {"type": "object", "name": "Button", "id": model_id, "attributes": {"label": "theirs"}}
        data = {
            "type": "event",
            "name": "button_click",
            "values": {"type": "map", "entries": [["model", model]]},
        }
        write(document, {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data})

    click(button.id)
    assert len(clicks) == 1 and button.label == "ours"
    with pytest.raises(UnknownReferenceError):
        click("new")


def test_a_browser_that_goes_back_to_an_older_label_is_put_right():
    document, sent = screened(button := Button(label="Next: Test")), []
    document.on_change(lambda event: sent.append((event.attr, event.new)))
    write(document, change(button, "label", "Next: Fit"))
    assert sent == [("label", "Next: Test")]
