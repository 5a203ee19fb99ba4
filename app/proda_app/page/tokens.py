"""The browser's side of a visit: the two tokens by which a reloaded page finds its work again."""

import panel as pn
import param
from panel.custom import JSComponent

COOKIE, ARGUMENT = "proda_browser", "visit"


def tokens_of_request() -> tuple[str, str]:
    """The browser's and the tab's token in the request for the page; "" where it has none."""
    tab = pn.state.session_args.get(ARGUMENT, [b""])[0]
    return pn.state.cookies.get(COOKIE, ""), tab.decode("ascii", "replace")


class Tokens(JSComponent):
    """Leaves a visit's tokens with the browser. It shows nothing."""

    browser = param.String()
    tab = param.String()

    _esm = f"""
    export function render({{model}}) {{
      const secure = location.protocol === "https:" ? "; Secure" : ""
      document.cookie = `{COOKIE}=${{model.browser}}; SameSite=Lax${{secure}}`
      const address = new URL(location.href)
      address.searchParams.set("{ARGUMENT}", model.tab)
      history.replaceState(history.state, "", address)
    }}
    """
