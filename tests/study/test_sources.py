import pytest

from kepfair import InputError, Policy
from kepfair.study.folder import Study
from kepfair.study.library import Library
from kepfair.study.sources import Family, find_pools


def test_a_folder_gives_its_pools_without_companions_or_clutter(tmp_path):
    names = "a.wmd a.dat b.input b.ndds deep/a.wmd bare README.md .hidden ~$c.xlsx old/study.json"
    for name in [*names.split(), "old/table.csv"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    pools = find_pools([tmp_path, tmp_path / "a.wmd"])
    assert [pool.name for pool in pools] == ["a.wmd", "b.input", "bare", "deep/a.wmd"]
    assert pools[0].fetch().files == (("a.wmd", b"a.wmd"), ("a.dat", b"a.dat"))


def test_a_missing_or_empty_folder_is_an_error(tmp_path):
    with pytest.raises(InputError, match="holds no pools"):
        find_pools([tmp_path])
    with pytest.raises(InputError, match="no file or folder"):
        find_pools([tmp_path / "typo"])


def test_a_family_has_each_shape_and_no_pool_twice():
    pools = [spec.load().pool for spec in Family((10, 20), (0, 10), 2, "sparse", 5).pools()]
    shapes = [(len(pool.patients), len(pool.altruists)) for pool in pools]
    assert shapes == sorted([(10, 0), (10, 1), (20, 0), (20, 2)] * 2)
    assert len({pool.patients[:10] for pool in pools}) == 8


def test_a_library_is_its_owners_and_keeps_uploads_inside_itself(tmp_path, monkeypatch):
    monkeypatch.setenv("KEPFAIR_DATA", str(tmp_path))
    mine, theirs = Library("a@example.org"), Library("b@example.org")
    id = mine.add(Study("s", (Policy(),), ("elsewhere",)), {"../../x.csv": b"x"})
    folder = mine.folders()[id]
    assert [pool.path for pool in folder.pools(folder.study())] == list(tmp_path.rglob("*.csv"))
    assert theirs.folders() == {}
    theirs.delete(id)
    assert folder.path.exists()
    mine.delete(id)
    assert not list(tmp_path.rglob("*.csv"))


def test_a_pool_is_not_skipped_for_being_named_like_a_document(tmp_path):
    pools = ["licensed-centres.csv", "readme-example.json"]
    for name in [*pools, "LICENSE", "LICENSE.txt", "README.de.md"]:
        (tmp_path / name).write_text(name)
    assert [pool.name for pool in find_pools([tmp_path])] == pools
