"""Reads the page's static files, bundles its scripts, and builds its content security policy."""

import re
from importlib.resources import files

#: The only forms of import and export that `bundle` understands. An import must fit on one line.
_IMPORT = re.compile(r'^import (\{.*\}) from "\./(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:class|const|function) (\w+))", re.MULTILINE)


def read_assets() -> dict[str, str]:
    """The text of each HTML, CSS and JavaScript file in `static/`, by its name."""
    folder = files("halo_sdn.apps.page") / "static"
    names = (file.name for file in folder.iterdir())
    wanted = (name for name in names if name.endswith((".html", ".css", ".js")))
    return {name: (folder / name).read_text(encoding="utf-8") for name in wanted}


def content_security_policy(*, scripts: str, styles: str, connections: str) -> str:
    """A policy that allows only these sources of scripts, styles and connections.

    It also requires trusted types and allows no way to make one. The browser then refuses to parse
    any string as markup, so a node's name cannot inject any.
    """
    return (
        f"default-src 'none'; script-src {scripts}; style-src {styles}; connect-src {connections}; "
        "img-src data:; base-uri 'none'; form-action 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    )


def bundle(assets: dict[str, str], entry: str) -> str:
    """Join the module `entry` and all that it imports into one script, for a saved page.

    Each module becomes a function that returns its exports, and follows those that it imports:

        import { a } from "./x.js";     ->    modules["y.js"] = (() => {
        export const b = a + 1;               const { a } = modules["x.js"];
                                              const b = a + 1;
                                              return { b };
                                              })();
    """
    functions: dict[str, str] = {}

    def add(name: str) -> None:
        text = assets[name]
        for _, imported in _IMPORT.findall(text):
            if imported not in functions:
                add(imported)
        body = _IMPORT.sub(r'const \1 = modules["\2"];', text)
        body = _EXPORT.sub("", body)
        exports = ", ".join(_EXPORT.findall(text))
        functions[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exports} }};\n}})();\n'

    add(entry)
    return "const modules = {};\n" + "".join(functions.values())
