from tests.measures import measures_site  # noqa: F401
