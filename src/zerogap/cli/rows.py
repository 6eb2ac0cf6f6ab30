"""The rows of a batch, as CSV or JSON lines, on standard output and in a file that can resume."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction

from zerogap import __version__
from zerogap._files import replacing
from zerogap._text import printable
from zerogap.cli.output import json_text
from zerogap.errors import FormatError

_COLUMNS = "file,name,status,sense,objective,bound,gap,nodes,seconds,error,version"
_FORMULA_STARTS = ("=", "+", "-", "@", "'")


class Rows:
    """A row is one line, so an interruption can spoil only the last, which is then dropped."""

    def __init__(self, path: str | None, *, as_json: bool) -> None:
        self._path, self._prints_json = path, as_json
        self._keeps_json = False
        self._finished: set[str] = set()
        if path is not None:
            suffix = os.path.splitext(path)[1].lower()
            if suffix not in (".csv", ".jsonl", ".json"):
                raise FormatError(f"{path}: --results needs a name that ends in .csv or .jsonl")
            self._keeps_json = suffix != ".csv"
            self._resume(path)
        if not as_json:
            print(_COLUMNS, flush=True)

    def has(self, file: str) -> bool:
        return (file if self._keeps_json else _cell(file)) in self._finished

    def add(self, row: Mapping[str, object]) -> None:
        row = {**row, "version": __version__}
        if self._path is not None:
            try:
                with open(self._path, "ab") as stream:
                    stream.write(f"{_line(row, self._keeps_json)}\n".encode())
            except OSError as error:
                raise FormatError(f"{self._path}: cannot write: {error.strerror}") from error
        print(_line(row, self._prints_json), flush=True)

    def _resume(self, path: str) -> None:
        """Keep the finished rows. Those of errors go, as their files are tried again."""
        kept = [] if self._keeps_json else [_COLUMNS]
        for number, line in enumerate(_read_lines(path), start=1):
            text = line.rstrip("\r\n")
            if number == 1 and not self._keeps_json:
                if text != _COLUMNS:
                    raise _foreign(path, number)
            elif (row := self._parse(text)) is not None:
                if row["status"] != "error":
                    self._finished.add(row["file"])
                    kept.append(text)
            elif text.strip(", ") and not self._is_cut_short(line):
                raise _foreign(path, number)
        with replacing(path) as stream:
            stream.write("".join(f"{text}\n" for text in kept).encode(errors="surrogateescape"))

    def _is_cut_short(self, line: str) -> bool:
        begins_well = not self._keeps_json or '{"file": "'.startswith(line[:10])
        return begins_well and not line.endswith("\n")

    def _parse(self, text: str) -> dict[str, str] | None:
        try:
            if self._keeps_json:
                row = json.loads(text)
            else:
                row = dict(zip(_COLUMNS.split(","), next(csv.reader([text])), strict=True))
            whole = all(isinstance(row[k], str) and row[k] for k in ("file", "status", "version"))
        except (ValueError, KeyError, TypeError, RecursionError, csv.Error):
            return None
        return row if whole else None


def _read_lines(path: str) -> list[str]:
    try:
        with open(path, encoding="utf-8-sig", errors="surrogateescape") as stream:
            return stream.readlines()
    except FileNotFoundError:
        return []


def _foreign(path: str, number: int) -> FormatError:
    return FormatError(
        f"{path}:{number}: cannot resume: this is not a line of zerogap's results; "
        "the file is left as it is"
    )


def _line(row: Mapping[str, object], as_json: bool) -> str:
    return json_text(row) if as_json else _csv_line(map(row.get, _COLUMNS.split(",")))


def _csv_line(values: Iterable[object]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(map(_cell, values))
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, Fraction):
        return str(value if value.denominator == 1 else float(value))
    if not isinstance(value, str):
        return "" if value is None else str(value)
    # A spreadsheet would run text that begins like a formula. In some locales it splits at ";".
    parts = printable(value).split(";")
    return ";".join(f"'{s}" if s.lstrip(' "').startswith(_FORMULA_STARTS) else s for s in parts)
