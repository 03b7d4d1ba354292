"""Lets the marker and the sandbox call each other's functions, from any thread, over a pair of pipes."""

import contextlib
import itertools
import struct
import threading
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from typing import IO, Any

HEADER = struct.Struct("!BQQ")  # the kind of a message, the number of its call, and its length
MAIN_CALL, CALL, REPLY = range(3)
LARGEST = 100_000_000  # bytes in a message
THREADS = 32


class Lost(BaseException):
    """The sandbox has ended, for the reason given. A check that catches errors must not catch this."""


class Link:
    """One end of the pipes. Each end has its own way to pack a message, and to serve a call."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.incoming, self.outgoing = incoming, outgoing
        self.waiting: dict[int, SimpleQueue[bytes | None]] = {}
        self.ended: str | None = None
        self.numbers, self.lock, self.pool = itertools.count(), threading.Lock(), ThreadPoolExecutor(THREADS)
        threading.Thread(target=self._listen, daemon=True).start()

    def pack(self, message: Any) -> bytes:
        raise NotImplementedError

    def unpack(self, content: bytes) -> Any:
        raise NotImplementedError

    def serve(self, *call: Any) -> Any:
        raise NotImplementedError

    def take(self, kind: int, number: int, content: bytes) -> None:
        self.pool.submit(self.reply, number, content)

    def end(self, reason: str) -> None:
        self.ended = self.ended or reason
        for replies in list(self.waiting.values()):
            replies.put(None)

    def ask(self, *call: Any) -> Any:
        """Have the other end serve a call, and return its result or raise its error."""
        content, number = self.pack(call), next(self.numbers)
        replies = self.waiting[number] = SimpleQueue()
        try:
            self._send(
                MAIN_CALL if threading.current_thread() is threading.main_thread() else CALL, number, content
            )
            if self.ended or (reply := replies.get()) is None:
                raise Lost(self.ended)
        finally:
            del self.waiting[number]
        error, result = self.unpack(reply)
        if error is not None:
            raise error
        return result

    def reply(self, number: int, content: bytes) -> None:
        try:
            content = self.pack((None, self.serve(*self.unpack(content))))
        except BaseException as error:
            content = self.pack((error, None))
        self._send(REPLY, number, content)

    def _send(self, kind: int, number: int, content: bytes) -> None:
        with self.lock, contextlib.suppress(OSError, ValueError):  # the listener finds that the pipe is shut
            self.outgoing.write(HEADER.pack(kind, number, len(content)) + content)
            self.outgoing.flush()

    def _listen(self) -> None:
        with contextlib.suppress(Exception):
            while True:
                kind, number, length = HEADER.unpack(self.incoming.read(HEADER.size))
                if length > LARGEST:
                    return self.end(f"its result is larger than {LARGEST // 10**6} MB")
                if kind == REPLY:
                    self.waiting[number].put(self.incoming.read(length))
                else:
                    self.take(kind, number, self.incoming.read(length))
        self.end("the kernel died")
