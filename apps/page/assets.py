"""The page's own files, and the policy that lets a browser run nothing else."""

import re
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{.*\}) from "\./(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:class|const|function) (\w+))", re.MULTILINE)


def read_assets() -> dict[str, str]:
    folder = files("halo_sdn.apps.page") / "static"
    names = (file.name for file in folder.iterdir())
    wanted = (name for name in names if name.endswith((".html", ".css", ".js")))
    return {name: (folder / name).read_text(encoding="utf-8") for name in wanted}


def policy(*, scripts: str, styles: str, connections: str) -> str:
    """Trusted types with no policy: the browser refuses to read any string as markup."""
    return (
        f"default-src 'none'; script-src {scripts}; style-src {styles}; connect-src {connections}; "
        "img-src data:; base-uri 'none'; form-action 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    )


def one_script(assets: dict[str, str], entry: str) -> str:
    """A module and all that it imports, each in a scope of its own: a file can load no others."""
    scopes: dict[str, str] = {}

    def add(name: str) -> None:
        text = assets[name]
        for _, imported in _IMPORT.findall(text):
            if imported not in scopes:
                add(imported)
        body = _EXPORT.sub("", _IMPORT.sub(r'const \1 = modules["\2"];', text))
        exports = ", ".join(_EXPORT.findall(text))
        scopes[name] = f'modules["{name}"] = (() => {{\n{body}return {{ {exports} }};\n}})();\n'

    add(entry)
    return "const modules = {};\n" + "".join(scopes.values())
