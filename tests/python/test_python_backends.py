"""Trees, generators and back-ends from Python, against dense algebra and the program."""

import gc
import json
import threading

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import bqbench

WITHOUT_MPI = [name for name in bqbench.backends() if name != "mumps"]


def dense_answer(tree, d, b):
    A = tree.matrix().toarray()
    return np.linalg.solve(A * d @ A.T, b)


@pytest.mark.parametrize("density", [1, 0.4])
@pytest.mark.parametrize("name", WITHOUT_MPI)
def test_each_backend_matches_a_dense_solve(name, density):
    tree, d, b = bqbench.random_instance((4, 7), (2, 3), density=density, root=(2, 5))
    backend = bqbench.Backend(name)
    backend.analyze(tree)
    backend.factorize(d)
    dy = backend.solve(b)
    assert dy == pytest.approx(dense_answer(tree, d, b), rel=1e-8)
    assert tree.backward_error(d, b, dy) < 1e-13 < 1e-5 < tree.backward_error(d, b, dy + 0.01)


@pytest.mark.parametrize("name", bqbench.backends())
def test_each_backend_solves_an_lp_of_which_presolve_leaves_nothing(program, name):
    (program.folder / "gone.lp").write_text(
        "Minimize\n x - y\nSubject To\n x >= 2\n y <= 5\nEnd\n")
    program("solve", "gone.lp", "--backend", name, "--out", "out.json")
    assert bqbench.read_results(program.folder / "out.json")[0]["objective"] == pytest.approx(-3)


def test_the_generator_and_the_folder_give_the_programs_instance(program):
    program.records("--block", "3x5", "--fanout", "2x3", "--density", 0.5, "--links", 2,
                    "--seed", 7, "--dump", "dump")
    folder = program.folder / "dump"
    for tree, d, b in (bqbench.random_instance((3, 5), (2, 3), density=0.5, links=2, seed=7),
                       bqbench.read_instance(folder)):
        assert np.array_equal(tree.matrix().toarray(), scipy.io.mmread(folder / "A.mtx").toarray())
        assert np.array_equal(d, scipy.io.mmread(folder / "d.mtx").ravel())
        assert np.array_equal(b, scipy.io.mmread(folder / "b.mtx").ravel())
        assert [node.parent for node in tree.nodes] == json.loads(
            (folder / "tree.json").read_text())["parent"]


def test_the_blocks_make_up_the_matrix_and_a_tree_of_ones_own():
    tree = bqbench.random_instance((3, 5), (2, 2), density=0.6).tree
    whole = np.zeros(tree.shape)
    for node in tree.nodes:
        assert sp.issparse(node.A) and sp.issparse(node.T)
        whole[node.rows, node.columns] = node.A.toarray()
        if node.parent >= 0:
            whole[node.rows, tree.nodes[node.parent].columns] = node.T.toarray()
    assert np.array_equal(whole, tree.matrix().toarray())
    again = bqbench.Tree([node.parent for node in tree.nodes],
                         [node.A.toarray() for node in tree.nodes],
                         [None, *(node.T.tocoo() for node in tree.nodes[1:])])
    assert np.array_equal(whole, again.matrix().toarray())


@pytest.mark.parametrize("name", WITHOUT_MPI)
def test_a_backend_outlives_all_that_it_was_given(name):
    tree, d, b = bqbench.random_instance((6, 9), 40)
    expected, node = dense_answer(tree, d, b), tree.nodes[3]
    block = node.A.toarray()
    backend = bqbench.Backend(name)
    backend.analyze(tree)
    backend.factorize(d)
    d[:] = np.nan
    del tree, d
    gc.collect()
    bqbench.random_instance((6, 9), 40, seed=2)
    assert backend.solve(b) == pytest.approx(expected, rel=1e-7)
    assert np.array_equal(node.A.toarray(), block)


def test_steps_out_of_order_and_wrong_vectors_are_errors():
    tree, d, b = bqbench.random_instance((2, 3), 2)
    backend = bqbench.Backend("bq-simd")
    for step in lambda: backend.factorize(d), lambda: backend.solve(b), lambda: backend.settings:
        with pytest.raises(RuntimeError, match="analyze first"):
            step()
    backend.analyze(tree)
    with pytest.raises(RuntimeError, match="factorize first"):
        backend.solve(b)
    for wrong in d[1:], -d, d * np.nan, None:
        with pytest.raises(bqbench.InputError, match=r"^d\b"):
            backend.factorize(wrong)
    backend.factorize(d)
    with pytest.raises(bqbench.InputError, match="^b has"):
        backend.solve(d)
    backend.analyze(bqbench.Tree([-1, 0], [[[1]], [[1, 1], [0, 0]]], [None, [[1], [1]]]))
    with pytest.raises(bqbench.Breakdown) as raised:
        backend.factorize([1, 1, 1])
    assert raised.value.node == 1
    with pytest.raises(RuntimeError, match="factorize first"):
        backend.solve([1, 1, 1])


@pytest.mark.parametrize("call, message", [
    (lambda: bqbench.Backend("bq-smid"), "did you mean 'bq-simd'"),
    (lambda: bqbench.Backend("bq-simd").analyze(np.eye(2)), "^tree "),
    (lambda: bqbench.Backend("bq-mpi").analyze(bqbench.random_instance((1, 2), [1] * 4).tree),
     "at most 3 stages"),
    (lambda: bqbench.random_instance((5, 4)), "^block "),
    (lambda: bqbench.random_instance(fanout=(2, 0)), "^fanout "),
    (lambda: bqbench.random_instance(density=np.nan), "^density "),
    (lambda: bqbench.random_instance(seed=-1), "^seed "),
    (lambda: bqbench.read_instance(b"no \xe9 folder"), "no .xe9 folder"),
    (lambda: bqbench.Tree([], [], []), "no nodes"),
    (lambda: bqbench.Tree([-1, 1], [[[1]]] * 2, [None, [[1]]]), "parent"),
    (lambda: bqbench.Tree([-1, 0], [[[1]]], [None]), "^A must"),
    (lambda: bqbench.Tree([-1, 0], [[[1]], [[np.inf]]], [None, [[1]]]), r"^A\[1\]\[0, 0\] is inf"),
    (lambda: bqbench.Tree([-1, 0], [[[1]]] * 2, [None, [[1, 2]]]), "node 1: T is 1x2"),
])
def test_bad_arguments_are_named(call, message):
    with pytest.raises(bqbench.InputError, match=message):
        call()


def test_sizes_beyond_any_memory_are_refused_at_once():
    tall = sp.identity(300_000, format="csc")
    for call in (lambda: bqbench.random_instance((40_000, 46_000), 10**6),
                 lambda: bqbench.random_instance((1, 1), [10**9] * 40),
                 lambda: bqbench.portfolio((1000, 1000), assets=10**5),
                 lambda: bqbench.grid(10**9),
                 lambda: bqbench.Backend("bq-simd").analyze(
                     bqbench.Tree([-1, 0], [tall, tall], [None, tall]))):
        with pytest.raises((MemoryError, bqbench.InputError)):
            call()


def test_threads_that_share_a_backend_get_an_answer_or_an_error():
    instances = [bqbench.random_instance((8, 12), scenarios) for scenarios in (200, 300)]
    backend = bqbench.Backend("bq-sparse")
    outcomes = []

    def work(tree, d, b):
        for step in [lambda: backend.analyze(tree), lambda: backend.factorize(d),
                     lambda: backend.solve(b)] * 50:
            try:
                step()
                outcomes.append("done")
            except (RuntimeError, ValueError):
                outcomes.append("refused")

    threads = [threading.Thread(target=work, args=instance) for instance in instances * 2]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(outcomes) == 600 and "done" in outcomes


def test_odd_trees_give_an_answer_or_an_error_in_every_backend(script):
    """Nodes without rows or columns, with more rows than columns, and with empty blocks."""
    assert int(script(f"""
        answers = 0
        for seed in range(60):
            random = np.random.default_rng(seed)
            parents = [-1, *sorted(random.integers(0, i) for i in range(1, random.integers(1, 7)))]
            sizes = random.integers(0, 4, (len(parents), 2))
            def block(rows, columns):
                kept = random.random((rows, columns)) < random.choice([0, 0.5, 1, 1])
                return random.normal(size=(rows, columns)) * kept
            tree = bqbench.Tree(parents, [block(*size) for size in sizes],
                                [None] + [block(size[0], sizes[parent, 1])
                                          for size, parent in zip(sizes[1:], parents[1:])])
            for name in {WITHOUT_MPI}:
                backend = bqbench.Backend(name)
                try:
                    backend.analyze(tree)
                    backend.factorize(np.ones(tree.shape[1]))
                    answers += len(backend.solve(np.ones(tree.shape[0]))) == tree.shape[0]
                except (bqbench.InputError, bqbench.Breakdown):
                    pass
            for kind in "feasible", "general", "infeasible", "unbounded":
                try:
                    bqbench.random_lp(tree, kind).solve(max_iterations=5)
                except bqbench.InputError:
                    pass
        print(answers)""")) > 50


def test_a_backend_on_mpi_is_an_error_before_and_after_mpi(script, mpiexec):
    pytest.importorskip("mpi4py")
    if "mumps" not in bqbench.backends():
        pytest.skip("this build has no MUMPS")
    script("""
        tree, d, b = bqbench.random_instance((2, 3), 2)
        with pytest.raises(bqbench.InputError, match="needs MPI"):
            bqbench.Backend("mumps").analyze(tree)
        from mpi4py import MPI
        both = [bqbench.Backend("mumps"), bqbench.Backend("scalapack")]
        for backend in both:
            backend.analyze(tree)
            backend.factorize(d)
            assert tree.backward_error(d, b, backend.solve(b)) < 1e-13
        MPI.Finalize()
        for backend in both:
            with pytest.raises(RuntimeError, match="finalized"):
                backend.solve(b)
        del both, backend""", before=[*mpiexec, "-n", "1"])
