import random
from itertools import combinations, pairwise

import pytest
from msgspec.structs import replace

import ninefold.engine as ninefold
from ninefold.app.canvas.geometry import spanning
from ninefold.app.canvas.placing import parallel_spot, placed, series_spot
from ninefold.app.canvas.plan import Plan
from ninefold.app.document import fragments
from ninefold.app.document.starters import NEW_DIAGRAM
from ninefold.app.document.wiring import Link, links_of, with_links
from ninefold.engine.model.diagrams import Block, Diagram
from ninefold.engine.model.parts import Part
from tests.support import close


def grown(chance, count, pinned=False):
    """Blocks dropped one by one, in series or in parallel."""
    diagram = NEW_DIAGRAM
    for number in range(count):
        plan, near = Plan(diagram), chance.choice([*diagram.blocks] or ["in"])
        diagram = replace(diagram, positions=plan.centres) if pinned else diagram
        side = chance.random() < 0.5
        parallel = number and chance.random() < 0.4
        spot = parallel_spot(plan, near, side) if parallel else series_spot(diagram, plan, near, side)
        diagram = placed(diagram, plan, f"b{number}", Block(use="p"), spot)
    return diagram


def tangled(chance, count):
    names = [f"b{number}" for number in range(count)]
    links = [Link(*chance.sample(names, 2), chance.random() < 0.2) for _ in range(2 * count)]
    links += [Link("in", names[0]), Link("in", names[1]), Link(names[-1], "out")]
    return with_links(Diagram(blocks=dict.fromkeys(names, Block(use="p"))), links)


def assert_tidy(plan):
    assert not [(a, b) for a, b in combinations(plan.boxes, 2) if plan.boxes[a].meets(plan.boxes[b])]
    for link, route in plan.routes.items():
        assert plan.boxes[link.source].holds(route.points[0]) or link.two_way
        for a, b in pairwise(route.points):
            assert a[0] == b[0] or a[1] == b[1]
            assert not [name for name, box in plan.boxes.items() if box.grown(-1).meets(spanning((a, b)))], link


@pytest.mark.parametrize("seed", range(25))
def test_no_block_overlaps_and_no_link_runs_through_one(seed):
    chance = random.Random(seed)
    for diagram in (grown(chance, 25), grown(chance, 12, pinned=True), tangled(chance, chance.randint(3, 12))):
        assert_tidy(Plan(diagram))


def test_a_long_chain_is_broken_into_rows():
    names = [f"b{number}" for number in range(200)]
    plan = Plan(Diagram(links=(("in", *names, "out"),), blocks=dict.fromkeys(names, Block(use="p"))))
    width, height = plan.bounds().size
    assert 1 < width / height < 3
    assert_tidy(plan)


def test_a_link_goes_round_a_block_that_is_moved_into_its_way():
    diagram = Diagram(
        links=(("in", "a", "out"),),
        blocks={"a": Block(), "b": Block()},
        positions={"in": (0, 0), "a": (600, 0), "out": (800, 0), "b": (300, 400)},
    )
    assert_tidy(Plan(diagram).moved({"b": (300, 10)}))


def test_chains_hold_exactly_the_links():
    for seed in range(50):
        diagram = tangled(random.Random(seed), 8)
        assert set(links_of(with_links(diagram, links_of(diagram)))) == set(links_of(diagram))


def test_folding_a_selection_keeps_the_result_or_is_refused():
    chance, folded = random.Random(1), 0
    for _ in range(150):
        diagram = grown(chance, 6) if chance.random() < 0.7 else tangled(chance, 4)
        project = ninefold.Project(main="d", models={"p": Part(rate=1e-4), "d": diagram})
        try:
            before = ninefold.solve(project, only="unreliability").unreliability
            after, _ = fragments.folded(project, "d", chance.sample([*diagram.blocks], chance.randint(2, 3)))
        except ninefold.InputError:
            continue
        folded += 1
        assert ninefold.solve(after, only="unreliability").unreliability == close(before)
    assert folded > 15
