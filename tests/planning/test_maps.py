import os
import shutil
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.spatial import KDTree

import pqm
from pqm.model.coordinates import Coordinates
from pqm.planning.drawing.scene import scene_of

HOSTILE = "</script><img src=x onerror=window.hacked=1> $x @name {{7*7}} $$a^2$$"


def scene(network, **options):
    model = pqm.build_model(network, **options)
    plan = pqm.plan(network, pqm.solve(model, goal="count"))
    return scene_of(plan, plan.installation)


def comb(teeth, length):
    """Quick to solve at any size. Bus 0 is at one end of the spine."""
    graph = nx.path_graph(range(0, teeth * length, length))
    for start in list(graph):
        nx.add_path(graph, range(start, start + length))
    return graph


def test_a_large_layout_keeps_lines_short_and_buses_and_islands_apart():
    graph = nx.disjoint_union_all([comb(30, 20), nx.cycle_graph(40), nx.star_graph(6), nx.empty_graph(5)])
    drawn = scene(pqm.load(graph))
    points, lines = drawn.points, np.array(graph.edges)
    lengths = np.linalg.norm(points[lines[:, 0]] - points[lines[:, 1]], axis=1)
    assert 0.6 < np.median(lengths) < 1.6 and lengths.max() < 4
    assert KDTree(points).query(points, k=2)[0][:, 1].min() > 0.1
    assert KDTree(points[:600]).query(points[600:])[0].min() > 1


def test_coordinates_are_followed_and_gaps_in_them_are_filled():
    graph = nx.disjoint_union(nx.path_graph(500), nx.path_graph(2))
    given = {str(bus): (10.0 * bus, bus % 7) for bus in range(500) if bus != 100} | {"1": (0.0, 0.0)}
    drawn = scene(replace(pqm.load(graph), coordinates=Coordinates(given)))
    points = drawn.points
    assert "3 with none" in drawn.basis
    for axis in (0, 1):
        wanted = [given[str(bus)][axis] for bus in range(200, 500)]
        assert np.corrcoef(points[200:500, axis], wanted)[0, 1] > 0.9999
    assert points[100] == pytest.approx((points[99] + points[101]) / 2)
    assert len(np.unique(points, axis=0)) == 502
    assert points[500:, 1].max() < points[:500, 1].min()


def test_a_degree_of_longitude_is_shorter_in_the_north():
    given = {"0": (179.5, 59.5), "1": (-179.5, 59.5), "2": (-179.5, 60.5), "3": (179.5, 60.5)}
    points = scene(replace(pqm.load(nx.cycle_graph(4)), coordinates=Coordinates(given, True))).points
    assert (points[1, 0] - points[0, 0]) / (points[2, 1] - points[1, 1]) == pytest.approx(0.5, abs=0.02)


def test_coordinates_that_say_nothing_are_passed_over():
    network = replace(pqm.load(nx.path_graph(3)), coordinates=Coordinates(dict.fromkeys("012", (0.0, 0.0))))
    assert "too few buses have coordinates" in scene(network).basis


def test_buses_that_no_monitor_sees_have_a_style_of_their_own():
    drawn = scene(pqm.load(nx.path_graph(5)), observe=[0], forbid=[0])
    styled = {style.meaning: buses.tolist() for style, buses in drawn.buses.items()}
    assert styled == {"No monitor": [0, 2], "Not observed, and need not be": [3, 4], "Monitor": [1]}


def test_a_missed_fault_is_marked_at_its_bus():
    drawn = scene(pqm.load("ieee30"), sag_threshold=0.6, budget=2, require=[23, 27])
    styled = {style.meaning: buses.tolist() for style, buses in drawn.buses.items()}
    assert [drawn.network.buses[bus] for bus in styled["A fault here is missed"]] == ["1", "5", "11", "26"]


def test_the_page_in_a_browser_with_no_network(tmp_path):
    browser_path = (
        shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    )
    if not browser_path:
        pytest.skip("no Chromium on PATH")
    playwright = pytest.importorskip("playwright.sync_api")
    graph = nx.relabel_nodes(nx.path_graph(9), {4: HOSTILE})
    network = replace(pqm.load(graph), name="<i>grid", bus_names={HOSTILE: "<b>Mill</b>"})
    pqm.plan(network, pqm.solve(pqm.build_model(network))).write_tables(tmp_path / "plan.html")
    assert os.listdir(tmp_path) == ["plan.html"]

    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=browser_path, args=["--disable-gpu"])
        page, faults, requests = browser.new_context(offline=True).new_page(), [], []
        page.set_default_timeout(90_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith("data:") or requests.append(request.url))
        page.goto((tmp_path / "plan.html").as_uri())
        page.wait_for_selector("#map[data-ready]")
        assert page.inner_text("h1") == "Monitor plan: <i>grid"
        assert "Total cost\t3" in page.inner_text("#summary")

        page.fill("#monitors input", "mill")
        assert page.locator("#monitors tbody td").all_inner_texts()[1:3] == [HOSTILE, "<b>Mill</b>"]
        page.click("#monitors tbody button")
        ranges = "Bokeh.documents[0].get_model_by_name('map').x_range"
        frame = page.evaluate(
            "Bokeh.index.get_one(Bokeh.documents[0].get_model_by_name('map')).frame.bbox.box"
        )
        box = page.locator("#map").bounding_box()
        middle = box["x"] + frame["x"] + frame["width"] / 2, box["y"] + frame["y"] + frame["height"] / 2
        page.mouse.move(*middle, steps=3)
        assert f"{HOSTILE} <b>Mill</b>" in page.locator(".bk-tooltip-content").first.inner_text()

        width = page.evaluate(f"{ranges}.end - {ranges}.start")
        page.mouse.wheel(0, -300)
        for _ in range(300):
            if page.evaluate(f"{ranges}.end - {ranges}.start") < 0.9 * width:
                break
            page.wait_for_timeout(50)
        else:
            pytest.fail("the wheel does not zoom")
        assert page.evaluate("window.hacked") is None
        assert (faults, requests) == ([], [(tmp_path / "plan.html").as_uri()])
        browser.close()
