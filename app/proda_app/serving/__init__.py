"""The web server around the wizard.

A request reaches the `server`, passes the `gate`, which asks `access` who may come in, and is answered by
`wizard_app` or by one of the plain `notices`. The `launcher`, the `desktop` app and the `jupyter` tile each
start such a server. Only `wizard_app` is slow to import, so the server listens before it loads that.
"""
