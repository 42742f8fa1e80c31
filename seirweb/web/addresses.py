"""The pages' addresses, under whatever prefix the app is served."""

from urllib.parse import parse_qs, urlencode

import dash

Query = dict[str, str]


def of_page(page: str, **query: str) -> str:
    """`page` is a key of `pages.PAGES`, or a file that the app serves."""
    search = urlencode({name: value for name, value in query.items() if value}, safe=":,")
    return dash.get_relative_path(f"/{page}") + (f"?{search}" if search else "")


def of_study(study: str, **query: str) -> str:
    return of_page("" if study == "multipop" else study, **query)


def of_run(run_id: str, study: str) -> str:
    return of_study(study, run=run_id)


def page_of(pathname: str | None) -> str:
    prefix = dash.get_relative_path("/").rstrip("/")
    return (pathname or "").removeprefix(prefix).strip("/")


def query_of(search: str | None) -> Query:
    return {name: values[0] for name, values in parse_qs((search or "").lstrip("?")).items()}
