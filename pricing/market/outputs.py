"""Writing files whole or not at all."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from pricing.errors import invalid


@contextmanager
def replacing(
    targets: Mapping[str, Path], source: Path, curve: Path | None = None
) -> Iterator[dict[str, Path]]:
    """For each named target a draft in a folder of its own, moved into place if all goes well."""
    taken, drafts, places = {"the input": source.resolve()}, {}, {}
    if curve:
        taken["the curve"] = curve.resolve()
    with ExitStack() as folders:
        for name, target in targets.items():
            place = target.resolve()
            try:
                _check_free(name, target, taken)
                folder = tempfile.TemporaryDirectory(prefix=".bondscope-", dir=place.parent)
            except OSError as error:
                rule = f"it cannot be written: {error.strerror}. Choose another place."
                raise invalid(name, str(target), rule) from None
            drafts[name] = Path(folders.enter_context(folder), "draft")
            taken[name] = places[name] = place
        yield drafts
        for name, draft in drafts.items():
            draft.replace(places[name])


def _check_free(name: str, target: Path, taken: Mapping[str, Path]) -> None:
    exists = target.exists()
    for owner, other in taken.items():
        if target.resolve() == other or (exists and other.exists() and target.samefile(other)):
            raise invalid(name, str(target), f"that would overwrite {owner}. Choose another name.")
    if exists and not target.is_file():
        raise invalid(name, str(target), "that is a folder or a device. Give the name of a file.")
