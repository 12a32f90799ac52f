"""Text in and out of files: compression, encodings, and writing whole or not at all."""

import codecs
import importlib
import io
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Literal, TypeAlias, get_args

from exactipm.errors import InputError
from exactipm.limits import DEFAULT_LIMITS, Limits

PathLike: TypeAlias = str | os.PathLike[str]

Format: TypeAlias = Literal["mps", "free-mps", "fixed-mps", "lp", "json", "sdpa"]
FORMATS: tuple[Format, ...] = get_args(Format)
COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def _as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"a file's path is needed, not a value of type {type(path).__name__}")
    if not os.fspath(path) or "\0" in str(path):
        raise InputError(f"{os.fspath(path)!r} is not a file name")
    return Path(path)


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Put the file's name, once, before the message of any fault in it."""
    prefix = f"{_as_path(path)}: "
    try:
        yield
    except InputError as error:
        raise InputError(prefix + str(error).removeprefix(prefix)) from None
    except MemoryError:
        raise InputError(prefix + "it is too large for the memory there is") from None


def read_text(path: PathLike, limits: Limits = DEFAULT_LIMITS) -> str:
    """The file's text with plain newlines, whatever its compression and encoding."""
    with naming(path):
        try:
            text = _decode(_decompress(Path(path).read_bytes(), limits))
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror or error}") from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS editors end a file with Ctrl-Z


def _decompress(data: bytes, limits: Limits) -> bytes:
    name = next((name for magic, name in _MAGIC.items() if data.startswith(magic)), None)
    if name is None:
        return data
    module = importlib.import_module(name)
    chunks, size = [], 0
    try:
        with module.open(io.BytesIO(data)) as stream:
            while size <= limits.decompressed and (chunk := stream.read(2**20)):
                chunks.append(chunk)
                size += len(chunk)
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the {name} data is damaged: {error}") from None
    if size > limits.decompressed:
        raise InputError(f"it passes the limit on decompressed size, {limits.decompressed} bytes")
    return b"".join(chunks)


def _decode(data: bytes) -> str:
    encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:2]:
        encodings = ["utf-16-le" if data[0] else "utf-16-be"]
    # Windows-1252 is Latin-1 with letters in place of most of its control codes.
    for encoding in encodings or ["utf-8", "cp1252", "latin-1"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" in text:
            raise InputError("it is not a text file: it holds NUL characters")
        return text
    raise InputError(f"it is not the {encodings[0].upper()} text that its first bytes announce")


def require_writable(path: PathLike) -> None:
    """Refuse an output path now, rather than after the work that fills it."""
    target = _as_path(path)
    folder = os.path.dirname(os.path.realpath(target))
    if os.path.isdir(target) or os.fspath(path).endswith(os.sep):
        raise InputError(f"{path}: cannot be written: it is a folder")
    if not os.path.isdir(folder):
        raise InputError(f"{path}: cannot be written: its folder does not exist")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise InputError(f"{path}: cannot be written: it is read-only")
    with _write_errors(path):
        if not _is_stream(target):
            with _temporary_for(path):
                pass


def _temporary_for(path: PathLike) -> AbstractContextManager[Path]:
    from exactipm.formats.temporaries import temporary_beside

    return temporary_beside(Path(os.path.realpath(path)).with_suffix(Path(path).suffix))


def _is_stream(target: Path) -> bool:
    return target.exists() and not target.is_file()


@contextmanager
def _write_errors(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a temporary path with the same suffix; it becomes `path` if the block succeeds."""
    require_writable(path)
    with _write_errors(path):
        if _is_stream(Path(path)):  # a pipe or a device must be written to, not replaced
            yield Path(path)
            return
        with _temporary_for(path) as temporary:
            if (target := Path(os.path.realpath(path))).exists():
                shutil.copymode(target, temporary)
            yield temporary
            os.replace(temporary, target)


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 whole or not at all, compressed if the name ends in .gz, .bz2 or .xz."""
    data = text.encode(errors="backslashreplace")
    if name := COMPRESSORS.get(_as_path(path).suffix.lower()):
        data = importlib.import_module(name).compress(data)
    with replacing(path) as temporary:
        temporary.write_bytes(data)
