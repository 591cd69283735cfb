"""Surveys at the edges: none, one, all but one and all, among one to ten thousand million."""

from hypothesis import strategies as st

from site_builder.severity import Survey


@st.composite
def _part_of_whole(draw):
    n = draw(st.sampled_from([1, 2, 10, 919, 10**5, 10**7, 10**10]))
    return min(draw(st.sampled_from([0, 1, 2, n // 10**4, n // 100, n // 2, n - 1, n])), n), n


@st.composite
def surveys(draw):
    deaths, population = draw(_part_of_whole())
    errors = (draw(st.sampled_from([0, 0.01, 0.3, 3])) for _ in range(2))
    averaged = deaths * draw(st.sampled_from([1, 1, 0.37]))
    return Survey(averaged, population, *draw(_part_of_whole()), *errors)
