"""For MkDocs. A link to a file of the repository works where that is browsed; on the site it becomes its path."""

import posixpath
import re


def on_page_markdown(markdown: str, *, page, **_) -> str:
    def plain(link: re.Match[str]) -> str:
        path = posixpath.normpath(posixpath.join("docs", posixpath.dirname(page.file.src_uri), link[2]))
        return link[0] if path.startswith("docs/") else f"{link[1]} (`{path}` in the repository)"

    return re.sub(r"\[([^]]+)\]\((\.\./[^)]+)\)", plain, markdown)
