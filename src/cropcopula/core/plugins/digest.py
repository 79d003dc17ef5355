"""A fingerprint of the code that one plug-in reaches. It is read as text, and never run.

A file may hold several models. An edit to one leaves the digests of the others alone, so a new
payout does not have the weather read again.
"""

import ast
import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.util import decode_source, find_spec
from pathlib import Path

# With these, code can reach a definition without naming it.
_INDIRECT = {"globals", "vars", "eval", "exec", "modules", "__subclasses__", "__init_subclass__"}


def model_digest(sources: Mapping[str, bytes], module: str, attribute: str) -> str:
    """Of what `attribute` reaches in `module`, and the whole of the other `sources`."""
    parts = dict(sources)
    with suppress(KeyError, SyntaxError, ValueError):
        parts[module] = _reached(decode_source(sources[module]), attribute).encode()
    digests = (hashlib.sha256(parts[name]).digest() for name in sorted(parts))
    return hashlib.sha256(attribute.encode() + b"".join(digests)).hexdigest()


def installed_digest(entry_point: str) -> str | None:
    """Of `module:Class` within its top-level package; None if that is not installed."""
    module, _, attribute = entry_point.partition(":")
    top = module.partition(".")[0]
    # Only a dotted name would be imported in order to be found.
    spec = find_spec(top) if top.isidentifier() else None
    if spec is None:
        return None
    files = {top: Path(spec.origin)} if spec.has_location and spec.origin else {}
    for folder in map(Path, spec.submodule_search_locations or ()):
        for file in folder.rglob("*"):
            if file.suffix in (".py", ".so", ".pyd") and file.is_file():
                parts = [top, *file.relative_to(folder).with_suffix("").parts]
                files[".".join(parts).removesuffix(".__init__")] = file
    sources = {name: file.read_bytes() for name, file in files.items()}
    return model_digest(sources, module, attribute)


def imported_modules(tree: ast.AST) -> Iterator[str]:
    """The top-level name of each module that the code imports, wherever it does so."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module.partition(".")[0]


def _reached(text: str, attribute: str) -> str:
    """The module without the plain definitions that nothing kept refers to."""
    tree = ast.parse(text)
    if _INDIRECT & _words(tree):
        return text
    statements = tree.body[bool(ast.get_docstring(tree)) :]
    wanted, kept = {attribute}, list[ast.stmt]()
    while True:
        now = [s for s in statements if (names := _defined(s)) is None or names & wanted]
        if now == kept:
            break
        kept = now
        wanted = wanted.union(*map(_words, kept))
    lines = text.split("\n")
    firsts = (min(n.lineno for n in [s, *getattr(s, "decorator_list", ())]) for s in kept)
    spans = (lines[first - 1 : s.end_lineno] for first, s in zip(firsts, kept, strict=True))
    return "\n".join(line for span in spans for line in span)


def _defined(statement: ast.stmt) -> set[str] | None:
    """The names that a statement binds; None if it may do anything more than that."""
    match statement:
        case ast.FunctionDef(name, decorator_list=[]) | ast.ClassDef(name, decorator_list=[]):
            return None if getattr(statement, "keywords", None) else {name}
        case ast.Import(names) | ast.ImportFrom(_, names):
            bound = {alias.asname or alias.name.partition(".")[0] for alias in names}
            return None if "*" in bound else bound
        case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value) if value:
            with suppress(ValueError, TypeError):
                ast.literal_eval(value)
                return {name}
    return None


def _words(tree: ast.AST) -> set[str]:
    """Every name and attribute that the code mentions."""
    nodes = list(ast.walk(tree))
    return {
        *(node.id for node in nodes if isinstance(node, ast.Name)),
        *(node.attr for node in nodes if isinstance(node, ast.Attribute)),
        *(node.name for node in nodes if isinstance(node, ast.FunctionDef)),
    }
