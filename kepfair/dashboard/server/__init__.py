"""Starting the server, and who may use it."""

from kepfair.dashboard.server.launch import plan_site, serve

__all__ = ["plan_site", "serve"]
