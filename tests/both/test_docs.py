"""The commands and the card that the manual shows."""

import re
import shlex

import pytest

from compactgen.models.card_file import load_card
from compactgen.models.families import model_of

from support import ROOT, cli


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.usefixtures("ngspice", "vacask")
def test_a_users_model_from_the_manual(tmp_path):
    for folder in ("examples", "compactgen"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    for line in blocks("language.md", "sh")[0].splitlines():
        assert cli(*shlex.split(line)[1:], cwd=tmp_path).returncode == 0, line


def test_the_manuals_card_opens(tmp_path):
    path = tmp_path / "dut.toml"
    path.write_text(blocks("formats.md", "toml")[-1])
    card = load_card(path)
    assert (model_of(card, path, None).name, card.values["l"]) == ("fet", 130e-9)
