"""Columns that the headers leave open. The cells settle a role, raise a question or a warning, or show it harmless."""

from __future__ import annotations

from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.roles import edges, grain, labels, missing, sides
from sawplan.read.understanding.roles.survey import Survey


def settle_roles(understanding: Understanding) -> None:
    needs_material, is_cut_list = understanding.settings.material is None, not understanding.is_stock
    for columns, records in understanding.by_columns().items():
        survey = Survey(understanding, columns, records)
        sides.settle_twins(survey)
        sides.settle_third_side(survey)
        sides.take_outer_unit(survey)
        if needs_material:
            missing.find_thickness(survey)
        if not is_cut_list:
            missing.find_delivered(survey)
        missing.find_quantity(survey)
        if needs_material:
            missing.find_material(survey)
        if is_cut_list:
            missing.find_larger_quantity(survey)
            grain.find_grain(survey)
            edges.find_edges(survey)
            labels.find_texts(survey)
