"""Stores that are newer, damaged or on a full disk."""

import random
import resource
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import dataclass

import pytest

from halo_sdn.apps.schemas import freeze
from halo_sdn.apps.services.store import FORMAT_VERSION, Store
from halo_sdn.controller.errors import BadInput


@dataclass
class Note:
    text: str


freeze(Note, "Note", text="text")
RECORD_TYPES = Note | int
NOTES = {f"key {n}": Note(f"note {n} " * 20) for n in range(100)}


@pytest.fixture
def path(tmp_path):
    with closing(Store(path := tmp_path / "a ?#% folder.db", RECORD_TYPES)) as store:
        store.write(NOTES)
    return path


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def test_records_keep_their_order_through_changes_and_a_reopening(path):
    with closing(Store(path, RECORD_TYPES)) as store:
        store.write({"key 0": None, "key 1": Note("new"), "\0é": 7})
    with closing(Store(path, RECORD_TYPES)) as store:
        expected = [("key 1", Note("new")), *list(NOTES.items())[2:], ("\0é", 7)]
        assert list(store.read().items()) == expected


DAMAGE = {
    "newer": (lambda p: sql(p, f"PRAGMA user_version = {FORMAT_VERSION + 1}"), "upgrade HALO"),
    "emptied": (lambda p: p.write_bytes(b""), "damaged"),
    "cut short": (lambda p: p.write_bytes(p.read_bytes()[:10_000]), "damaged"),
    "text": (lambda p: p.write_text("lightpaths\n" * 999), "damaged"),
    "a digit": (lambda p: p.write_bytes(p.read_bytes().replace(b"te 57", b"te 58")), "checksum"),
    "another program's": (lambda p: sql(p, "ALTER TABLE records RENAME TO x"), "damaged"),
}


@pytest.mark.parametrize(("damage", "words"), DAMAGE.values(), ids=DAMAGE)
def test_a_newer_or_damaged_store_is_refused_and_left_untouched(path, damage, words):
    damage(path)
    before = path.read_bytes()
    with pytest.raises(BadInput, match=words):
        Store(path, RECORD_TYPES)
    assert path.read_bytes() == before


def test_no_flipped_bit_changes_what_is_read(path):
    whole, draw, refused = path.read_bytes(), random.Random(0), 0
    for place in [*range(120), *draw.sample(range(len(whole)), 200)]:
        damaged = bytearray(whole)
        damaged[place] ^= 1 << draw.randrange(8)
        (copy := path.with_name(f"{place}.db")).write_bytes(damaged)
        try:
            with closing(Store(copy, RECORD_TYPES)) as store:
                assert store.read() == NOTES, place
        except BadInput:
            refused += 1
            assert copy.read_bytes() == damaged, place
    assert refused > 100


@pytest.mark.parametrize("name", ["A", "parent"])
def test_a_process_does_not_start_on_a_damaged_store_and_does_on_its_copy(site, name):
    made = site.parent.connect("A3", "B3")[1]["id"]
    before, process = site.holdings(), site[name]
    process.kill()
    sql(store := process.folder / "state.db", "PRAGMA wal_checkpoint(TRUNCATE)")
    whole = store.read_bytes()
    store.write_bytes(damaged := whole.replace(b'"A3"', b'"A2"'))
    assert f"{store} is damaged" in process.refusal()
    assert store.read_bytes() == damaged
    store.write_bytes(whole)
    site.start(name)
    assert (site.parent.ids(), site.holdings()) == ([made], before)


@contextmanager
def full_disk(process):
    """Meanwhile, the process cannot write a byte to any file."""
    pid, limit = process.process.pid, resource.RLIMIT_FSIZE
    before = resource.prlimit(pid, limit)
    resource.prlimit(pid, limit, (0, before[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, limit, before)


@pytest.mark.parametrize(
    ("full", "asked", "target", "status"),
    [("A", "A", "A1", 507), ("parent", "parent", "B3", 507), ("B", "parent", "B3", 503)],
)
def test_a_full_disk_fails_the_request_and_nothing_else(site, full, asked, target, status):
    kept = site[asked].connect("A3", target)[1]["id"]
    before = site.holdings()
    with full_disk(site[full]):
        answer = site[asked].connect("A3", target)
        assert answer[0] == status
        assert "free some space" in answer[1]["error"]
        assert (site[asked].ids(), site.holdings()) == ([kept], before)
        if asked == "parent":
            batch = site.parent.call("POST", "batches", [{"source": "A3", "target": target}] * 3)
            assert [outcome["id"] for outcome in batch[1]] == [None] * 3
            assert (site.parent.ids(), site.holdings()) == ([kept], before)
        if full == asked:
            assert site[asked].call("DELETE", f"lightpaths/{kept}")[0] == 507
            assert (site[asked].ids(), site.holdings()) == ([kept], before)
    site.wait_until_ready()
    assert site.holdings() == before
    assert site[asked].connect("A3", target)[0] == 201


@pytest.mark.parametrize("name", ["A", "parent"])
def test_a_process_that_starts_empty_is_resynced_with_the_others(site, name):
    site.parent.connect("A3", "B3")
    own = site["B"].connect("B1", "B2")[1]["id"]
    site[name].kill()
    for file in site[name].folder.glob("state.db*"):
        file.unlink()
    site.start(name)
    site.wait_until_ready()
    assert [process.ids() for process in site.all] == [[], [own], []]
    assert site.parent.connect("A3", "B3")[0] == 201
