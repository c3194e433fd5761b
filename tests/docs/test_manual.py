import pytest

from tests.docs.manual import assert_shows, follow, page


@pytest.mark.testbed
@pytest.mark.parametrize("name", ["tutorial.md", "rules.md", "python.md"])
def test_the_commands_run_and_print_what_the_page_shows(name, tmp_path):
    assert follow(page(name), tmp_path) == page(name).count("```text") > 0


@pytest.mark.parametrize("shown", ["two 2\none 1", "one", "one ... 2"])
def test_other_output_is_noticed(shown):
    assert_shows("one   1\ntwo   2\n", "one ...\n...\ntwo 2")
    with pytest.raises(AssertionError):
        assert_shows("one   1\ntwo   2\n", shown)
