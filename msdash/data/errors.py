"""The error that users are meant to read."""

import errno


class FileInUse(PermissionError):
    """A file cannot be replaced or moved. Windows says so while any program has it open."""


class InputError(ValueError):
    """Bad input, told in one line: where it is, what is wrong and what to do about it."""

    def __init__(self, source: str, cause: str, remedy: str) -> None:
        self.source, self.cause, self.remedy = source, cause, remedy
        super().__init__(" ".join(f"{source}: {self.reason}".splitlines()))

    @property
    def reason(self) -> str:
        """The cause and the remedy, for lists that show the source apart."""
        return f"{self.cause.rstrip('.')}. {self.remedy.rstrip('.')}."

    @classmethod
    def from_os(cls, error: OSError, source: str = "") -> "InputError":
        """The system's refusal to read or write, with what a user can do about it."""
        source = source or str(error.filename or "The disk")
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            return cls(source, "the disk is full", "Free some space and try again")
        if isinstance(error, FileInUse):
            cause = "it is open in another program, or protected from changes"
            return cls(error.filename, cause, "Close it there and try again")
        return cls(source, error.strerror or str(error), "Check the path and its permissions")
