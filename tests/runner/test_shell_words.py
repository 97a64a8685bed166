import os
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from snakemake_interface_executor_plugins import utils

from stockflow.errors import InputError
from stockflow.file_names import file_name
from stockflow.runner.shell_words import refuse_unquoted, refuse_unsafe

# Every character that a shell treats apart, but for those that could write or remove a file.
WORDS = st.text("xé '\"$`\\,;&|()#~!*=\n\t", min_size=1, max_size=6)


def is_refused(word, is_cluster, as_config=False):
    try:
        refuse_unsafe(*(([], [word]) if as_config else ([word], [])), is_cluster)
    except InputError:
        return True
    return False


def through_a_shell(quoted, is_cluster):
    """What a job receives. SLURM's plugin puts the whole command in double quotes."""
    command = f"printf %s {quoted}"
    if is_cluster:
        command = 'sh -c "{}"'.format(command.replace('"', '\\"'))
    return subprocess.run(["sh", "-c", command], capture_output=True, text=True).stdout


@pytest.mark.skipif(os.name != "posix", reason="it needs a shell")
@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(WORDS)
def test_what_is_not_refused_reaches_a_cluster_as_text(word):
    if not is_refused(word, is_cluster=True):
        assert through_a_shell(utils.format_cli_pos_arg(word), True) == word
        (target,) = utils.encode_target_jobs_cli_args([utils.TargetSpec("fit", {"key": word})])
        assert through_a_shell(utils.format_cli_pos_arg(target), True) == target
    argument = f"assessments={word}"
    if not is_refused(argument, is_cluster=True, as_config=True):
        assert through_a_shell(utils.format_cli_pos_arg(argument), True) == argument


@pytest.mark.parametrize(
    ("word", "on_this_machine", "on_a_cluster"),
    [
        ("Bob's $(x)", True, True),
        ("Bob's `x`", True, True),
        ("a,';x;'", True, True),
        ("US$ fishery", False, True),
        ("two\nlines", False, True),
        ("Bob's stock (north) & more; é", False, False),
        ("north, south", False, False),
    ],
)
def test_only_what_a_shell_would_change_is_refused(word, on_this_machine, on_a_cluster):
    assert [is_refused(word, False), is_refused(word, True)] == [on_this_machine, on_a_cluster]


def test_a_list_of_assessments_may_have_double_quotes():
    assert not is_refused('assessments=["a.yaml", "b.yaml"]', True, as_config=True)
    assert is_refused('assessments=["Bob\'s;x.yaml"]', False, as_config=True)


@settings(derandomize=True, database=None)
@given(WORDS | st.text())
def test_no_key_is_ever_refused(name):
    assert not is_refused(file_name(name), is_cluster=True)


def test_pythons_own_path_must_need_no_quotes():
    refuse_unquoted("/home/josé/stock-flow_1/.venv/bin/python3.11")
    with pytest.raises(InputError, match='whose path has " "'):
        refuse_unquoted("/home/me/my work/.venv/bin/python")
