"""Turns the lecturer's secret into each student's draws. Nothing that is handed out leads back to it."""

import hashlib
import hmac
import json
import os
from pathlib import Path

import numpy as np

from .bank.problem import Streams

SHORTEST = 16  # characters; a student could try short secrets until one gave their own numbers
STRETCHING = 600_000  # rounds, which make each such try slow


def read_secret(path: Path) -> str:
    secret = path.read_text(encoding="utf-8-sig", errors="replace").strip()
    if len(secret) < SHORTEST:
        raise ValueError(
            f"the secret in {path} must have at least {SHORTEST} characters, or it could be guessed"
        )
    return secret


def save_secret(path: Path, secret: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        print(secret, file=file)


class Draws:
    """A student's draws depend on the secret, the homework's name, their ID and the problem, and no more."""

    def __init__(self, secret: str, name: str) -> None:
        self._key = hashlib.pbkdf2_hmac("sha256", secret.encode(), name.encode(), STRETCHING)
        self.salt = self._digest("salt").hex()  # public

    def streams(self, student: str, problem: str) -> Streams:
        seeds = (int.from_bytes(self._digest(student, problem, purpose)) for purpose in Streams._fields)
        return Streams(*map(np.random.default_rng, seeds))

    def _digest(self, *parts: str) -> bytes:
        return hmac.digest(self._key, json.dumps(parts).encode(), "sha256")
