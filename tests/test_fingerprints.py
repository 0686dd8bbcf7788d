from allocus.algorithms.fingerprints import fingerprint


def test_a_fingerprint_follows_what_a_kernel_imports_and_not_where_it_is(tmp_path):
    prints = []
    for folder, limit in (("here", 1), ("there", 1), ("changed", 2)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "limits.py").write_text(f"LIMIT = {limit}")
        (tmp_path / folder / "inner_kernels.py").write_text("from .limits import LIMIT")
        (tmp_path / folder / "some_kernels.py").write_text("from .inner_kernels import step")
        prints.append(fingerprint(tmp_path / folder / "some_kernels.py"))
    assert prints[0] == prints[1] != prints[2]
