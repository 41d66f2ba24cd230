"""Columns that the headers leave open. The cells settle a role, raise a question or a warning, or show it harmless."""

from __future__ import annotations

from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.roles import edges, missing, sides
from sawplan.read.understanding.roles.survey import Survey


def settle_roles(file: Understanding, is_stock: bool, has_one_material: bool) -> None:
    for columns, records in file.by_columns().items():
        survey = Survey(file, columns, records, is_stock)
        sides.settle_twins(survey)
        sides.settle_third_side(survey)
        sides.take_outer_unit(survey)
        if not has_one_material:
            missing.find_thickness(survey)
        missing.find_quantity(survey)
        if not has_one_material:
            missing.find_material(survey)
        if not is_stock:
            missing.find_name(survey)
            missing.find_larger_quantity(survey)
            missing.find_grain(survey)
            edges.find_edges(survey)
