"""pandas' frames and series, and NumPy's masks, infinities and empty arrays. Each optimum is a nearest point."""

import unittest

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import optamp
from support import THREE_UNIT, python

TREES = ["oak", "elm"]
P = pd.DataFrame([[2, 0], [0, 4]], index=TREES, columns=TREES)
q = pd.Series([-2, -12], index=TREES)


def check(problem, x):
    assert_allclose(optamp.solve(problem).x, x, atol=1e-6)


def qcqp(variables=({}, {}), **objective):
    objective = {"quadratic": 2 * np.eye(2), "linear": [-6, -8]} | objective
    return optamp.from_dict({"kind": "qcqp", "variables": variables, "objective": objective})


class Frames(unittest.TestCase):
    def test_a_frame_stands_for_its_values(self):
        check(optamp.qp(P, q), [1, 3])
        check(optamp.qp(P, q.reset_index(drop=True)), [1, 3])
        check(qcqp(quadratic=pd.DataFrame(P.to_numpy()), linear=q.to_frame()), [1, 3])
        check(qcqp(pd.DataFrame({"name": TREES, "max": [np.inf, 2]}), quadratic=P, linear=q), [1, 2])

    def test_an_index_of_words_names_the_rows(self):
        variables = pd.DataFrame({"max": [np.inf, 2]}, index=TREES)
        check(qcqp(variables, quadratic=P, linear=q), [1, 2])
        self.assertRaisesRegex(optamp.InputError, "another order", qcqp, variables[::-1], linear=q)

    def test_labels_in_another_order_are_refused(self):
        G = pd.DataFrame(np.eye(2), index=["a", "b"], columns=TREES)
        for call in [
            lambda: optamp.qp(P, q[::-1]),
            lambda: optamp.qp(P[::-1], [0, 0]),
            lambda: optamp.qp(P, q, ub=q[::-1]),
            lambda: optamp.qp(P, q, names=TREES[::-1]),
            lambda: optamp.qp(P, q, G[TREES[::-1]], [1, 2]),
            lambda: optamp.qp(P, q, G, pd.Series({"b": 1, "a": 2})),
            lambda: qcqp(quadratic=P, linear=q[::-1]),
            lambda: qcqp([{"name": "elm"}, {"name": "oak"}], linear=q),
        ]:
            self.assertRaisesRegex(optamp.InputError, "same labels in another order", call)

    def test_a_profile_from_a_frame_or_a_series(self):
        def netlist(profile):
            return optamp.compile(THREE_UNIT, "projection", input={"demand": profile}).netlist()

        stamps = pd.date_range("2023-06-05", periods=2, freq="15min", tz="UTC")
        series = pd.Series([150, 160], index=stamps)
        for profile in pd.DataFrame([[0, 150], [900, 160]]), series, series.to_frame(), series.reset_index():
            self.assertEqual(netlist(profile), netlist(([0, 900], [150, 160])))
        self.assertRaisesRegex(optamp.InputError, "no pair", netlist, pd.Series([150, 160]))
        self.assertEqual(netlist(pd.DataFrame({"time (s)": [0, 900], "load": [150, 160]})), netlist(series))
        self.assertRaisesRegex(optamp.InputError, "'hour'", netlist, pd.DataFrame({"hour": [0, 1], "load": [150, 160]}))

    def test_pandas_is_not_imported(self):
        with python("import optamp, sys; optamp.qp([[1]], [1]); print('pandas' in sys.modules)") as child:
            self.assertEqual(child.stdout.read(), "False\n")


class AbsentNumbers(unittest.TestCase):
    def test_every_way_to_give_no_bound(self):
        hidden = np.ma.masked_equal([0, 3], 0)
        for bound in hidden, list(hidden), hidden[:, None], np.array([None, 3]), [np.finfo(float).max, 3]:
            check(optamp.qp(2 * np.eye(2), [-6, -8], ub=bound), [3, 3])
            check(optamp.qp(2 * np.eye(2), [-6, -8], np.eye(2), bound), [3, 3])
            check(qcqp([{"min": -np.inf, "max": limit} for limit in bound]), [3, 3])

    def test_the_largest_float_leaves_a_circuit_that_settles(self):
        big = np.finfo(float).max
        run = optamp.compile(optamp.qp(2 * np.eye(2), [-6, -8], -np.eye(2), [0, big], [1, 1], 1, -big, big)).run("ode")
        self.assertEqual(run.status, "settled")
        assert_allclose(run.x, [0, 1], atol=0.02)

    def test_empty_arrays_and_none_are_left_out(self):
        check(optamp.qp(2 * np.eye(2), [-4, -2], [[1, 1]], [2], [], None, [], np.empty(0), start=[]), [1.5, 0.5])
        check(optamp.qp(2 * np.eye(2), None, A=[1, 1], b=3), [1.5, 1.5])
        check(qcqp([{"min": np.empty(0)}, {"max": np.array([1.0])}]), [3, 1])

    def test_a_row_or_a_column_for_a_vector(self):
        for linear in np.array([[-6.0], [4.0]]), np.array([[-6.0, 4.0]]), [[-6], [4]]:
            check(qcqp(linear=linear), [3, -2])

    def test_a_coefficient_that_is_missing_is_named(self):
        hidden = np.ma.masked_equal([0.0, 3.0], 0)
        for words, call in {
            "q has masked": lambda: optamp.qp(P, hidden),
            "P has masked": lambda: optamp.qp([hidden, hidden], q),
            "q holds None": lambda: optamp.qp(P, [None, 1]),
            "'linear' has masked": lambda: qcqp(linear=hidden),
            "'linear' holds NaN": lambda: qcqp(linear=[np.nan, 1]),
            "'min' holds an infinity": lambda: qcqp([{"min": np.inf}, {}]),
        }.items():
            with self.subTest(words):
                self.assertRaisesRegex(optamp.InputError, words, call)
