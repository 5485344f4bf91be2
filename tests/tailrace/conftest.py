from private_store import store  # noqa: F401
