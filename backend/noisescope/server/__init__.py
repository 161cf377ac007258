"""The HTTP API and the page that it serves. Only this package knows FastAPI."""
