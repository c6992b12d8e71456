import shlex
from pathlib import Path

SURVEY = """Club poll
id;vote;pal1;pal2
ann;Reed, Jo;bob;cy
bob;Stone;cy;NA
cy;Reed, Jo;;ann
dee;Don't know;ann;
"""
NETWORK = "network=file", "network.path=s.csv", "network.format=nominations", "network.blank=NA"
VOTES = "preferences=file", "preferences.path=s.csv"


def test_it_shows_how_the_inputs_were_read_and_its_settings_leave_nothing_to_guess(swaylab_command):
    Path("s.csv").write_text(SURVEY)
    keys = *NETWORK, *VOTES, "preferences.blank=Don't know"
    said = swaylab_command("inspect", *keys)
    for text in (
        "voter attribute names names",
        "voter rank 1 left out left out",
        "4 voters, of whom 0 have no tie, and 5 arcs",
        "Reed, Jo 2 66.7% Stone 1 33.3%",
        "for Stone: 2, which is 66.7% of the ballots",
        "Left out 1 tie(s) with a blank end",
    ):
        assert text in said.words
    again = swaylab_command("inspect", *keys, *shlex.split(said.out.splitlines()[-1]))
    assert "Nothing was guessed." in again.out
    assert again.out.split("Dropped")[0] == said.out.split("Dropped")[0]
    assert list(Path().iterdir()) == [Path("s.csv")]


def test_what_was_read_before_an_error_is_shown(swaylab_command):
    Path("s.csv").write_text(SURVEY)
    said = swaylab_command("inspect", *NETWORK, *VOTES, status=2)
    assert "voter attribute names names" in said.words
    assert "preferences.blank" in said.err


def test_ballots_that_are_invented_for_a_given_network_are_noted(swaylab_command):
    Path("s.csv").write_text(SURVEY)
    assert "ballots are invented" in swaylab_command("inspect", *NETWORK).words
    assert "invented" not in swaylab_command("inspect", "network.voters=60").words
