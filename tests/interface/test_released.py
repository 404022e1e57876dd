"""The promises to users of release 605caa3."""

from pathlib import Path

import numpy as np
import pytest

import eigenseis
import released
from textbook import misfit

RECORD = np.load(released.RECORD)


@pytest.mark.parametrize("name", released.CASES)
def test_the_papers_forms_and_given_mutes_keep_their_samples(name):
    out = released.run(name)
    assert (out.shape, out.dtype) == (RECORD[name].shape, RECORD[name].dtype)
    # Other processors and libraries round differently.
    assert misfit(out, RECORD[name]) < 2e-5


def test_stored_sections_turn_back_into_their_traces(sh):
    Path("sections.rsf").write_bytes(RECORD["sections"].tobytes())
    sh("< sections.rsf sfftx mode=inverse > out.rsf")
    assert misfit(eigenseis.read("out.rsf")[0], released.GATHER[:2, :30]) < 1e-5
