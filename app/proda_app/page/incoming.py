"""What the browser may change on the server.

Bokeh lets the browser write any property of any part of the page, and Panel passes each on to its component.
Some of those take text for a path, an address or markup: a page's `logo` names a file to read and send back.
So the browser may write numbers and switches, but text only where a visitor types or chooses it.
"""

import logging
from typing import Any

from bokeh.core.serialization import Serialized
from bokeh.document import Document
from bokeh.document.events import ModelChangedEvent

# What a field holds, how a table is sorted, and what is selected in a plot. They are never more than text.
TAKE_TEXT = frozenset({"value", "value_input", "value_throttled", "sorters", "indices"})
# When these change twice in quick succession, a Material widget may go back to the older value.
_ECHOED = frozenset({"label", "items"})
_log = logging.getLogger(__name__)


def screen_changes(document: Document) -> None:
    """From now on `document` passes over the changes that a browser has no business making."""
    apply = document.apply_json_patch

    def apply_allowed(patch: Serialized[Any], *, setter: Any = None) -> None:
        events = []
        for event in patch.content["events"]:
            if _is_allowed(event):
                events.append(_with_models_named(event))
            elif event.get("attr") in _ECHOED:
                _send_again(document, event["model"]["id"], event["attr"])
        apply(Serialized({"events": events}, patch.buffers), setter=setter)

    def refuse(_: Any) -> None:
        raise PermissionError("A browser may not replace the page.")

    # Bokeh has no hook between a message and its document, so these two methods are covered.
    vars(document).update(apply_json_patch=apply_allowed, replace_with_json=refuse)


def _send_again(document: Document, model_id: Any, name: str) -> None:
    if (model := document.get_model_by_id(model_id)) is not None:
        document.callbacks.trigger_on_change(ModelChangedEvent(document, model, name, getattr(model, name)))


def _is_allowed(event: dict[str, Any]) -> bool:
    match event:
        case {"kind": "ModelChanged", "attr": str(name), "new": new}:
            allowed = _is_textless(new) or name in TAKE_TEXT
        case {"kind": "ColumnsPatched" | "MessageSent"}:  # an edited cell; a click or a piece of an upload
            allowed = True
        case _:
            allowed = False
    if not allowed:
        _log.debug("Passed over: %.300r", event)
    return allowed


def _is_textless(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_textless, value))
    return value is None or isinstance(value, int | float)


def _with_models_named(value: Any) -> Any:
    """Where `value` describes a model, give only its id. So Bokeh finds one of ours, and never builds one.

    A browser also describes models that it got from us a moment ago, as when a new button is clicked.
    """
    if isinstance(value, list):
        return [_with_models_named(part) for part in value]
    if not isinstance(value, dict):
        return value
    if value.get("type") == "object":
        return {"id": value.get("id")}
    return {key: _with_models_named(part) for key, part in value.items()}
