import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.tables.records import look_up, refuse_rows

RECORDS = pd.DataFrame({"source_file": "a.csv", "source_row": [2, 3], "form": ["whole", "filet"]})


def test_a_label_that_a_setting_lacks_names_its_row_and_the_nearest():
    with pytest.raises(
        InputError, match=r'a\.csv, row 3: the form "filet".*\nDid you mean "Fillet"'
    ):
        look_up(RECORDS, "form", {"Whole": 1, "Fillet": 2}, "forms")


def test_two_spellings_of_a_label_cannot_mean_two_things():
    with pytest.raises(InputError, match="listed twice"):
        look_up(RECORDS, "form", {"Whole": 1, "whole": 2, "filet": 3}, "forms")


def test_braces_in_a_users_name_stay_text_in_a_message():
    with pytest.raises(InputError, match=r"row 3: filet in \{north\} at 3\.0"):
        refuse_rows(
            RECORDS, RECORDS["source_row"] == 3, "{form} in {north} at {source_row:.1f}", ""
        )
