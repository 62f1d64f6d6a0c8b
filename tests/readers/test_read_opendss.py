import os
import random

import pytest
from fixtures import FOLDER, VALLEY, circuits, fixture, refusal, saved
from fixtures.damage import damaged, is_refused

from pqm.readers.common import limits
from pqm.readers.loading import load
from pqm.readers.opendss import circuit

dss = pytest.importorskip("dss")


def followed_by(folder, commands):
    return saved(folder, "master.dss", fixture("valley.dss") + commands + "\n")


def test_switches_banks_and_opened_lines(tmp_path):
    for path in (
        FOLDER / "valley.dss",
        saved(tmp_path, "master.txt", fixture("valley.dss").encode("utf-16")),
    ):
        network = load(path)
        assert (circuits(network), network.aliases, network.warnings) == (VALLEY, {"6": "3"}, ())
        assert network.left_out == {"open branches": 1}


def joined_by_the_engine(path):
    """The pairs of buses that are joined once OpenDSS itself has run the whole script."""
    engine = dss.DSS.NewContext()
    for line in [*path.read_text().replace("New Line.never", "!").splitlines(), "Solve"]:
        if not line.startswith(("/*", "*/")):
            engine.Text.Command = line
    element, pairs = engine.ActiveCircuit.ActiveCktElement, set()
    for _ in engine.ActiveCircuit.PDElements:
        buses = {bus.partition(".")[0].replace("6", "3") for bus in element.BusNames}
        phases = range(1, element.NumPhases + 1)
        if len(buses) == 2 and not any(all(element.IsOpen(end, at) for at in phases) for end in (1, 2)):
            pairs.add("-".join(sorted(buses)))
    return pairs


@pytest.mark.parametrize(
    ("commands", "gained", "lost"),
    [
        ("Close Line.tie 2", ["1-5"], []),
        ("Line.a.enabled=no", [], ["1-2"]),
        ("disa line.a", [], ["1-2"]),
        ("Edit Line.a\nmore bus2=4", ["1-4"], ["1-2"]),
        ("Select Line.a\nbus2=4", ["1-4"], ["1-2"]),
        ("BatchEdit Transformer.r. enabled=false", [], ["3-4"]),
        ("Open Transformer.ra 1", [], []),
        ("var @far=5\nNew Line.d bus1=2 bus2=@far.1.2.3", ["2-5"], []),
        ("New Transformer.d phases=1 windings=3 buses=(1.1, 7.1.0, 7.0.2)", ["1-7"], []),
        ("New XfmrCode.x windings=2\nNew Transformer.d xfmrcode=x buses=[1 7]", ["1-7"], []),
        ("New SwtControl.s SwitchedObj=Line.a SwitchedTerm=1 Action=Open", [], ["1-2"]),
        ("New SwtControl.s Line.a 1 Normal=Open", [], ["1-2"]),
        ("New SwtControl.s Line.a 1 Normal=Open\n~ Action=Close", [], []),
        ("New SwtControl.s Line.a 1 Normal=Close\nOpen Line.a\nSwtControl.s.Action=Close", [], ["1-2"]),
        ("New SwtControl.s Line.tie 2 Normal=Close", [], []),
        ("New SwtControl.s Line.tie 2 State=Close", ["1-5"], []),
        ("New Fuse.f MonitoredObj=Line.a RatedCurrent=1e9 State=[open open open]", [], ["1-2"]),
        ("New Recloser.r MonitoredObj=Line.a State=open", [], ["1-2"]),
    ],
)
def test_commands_change_the_network_as_they_do_in_opendss(tmp_path, monkeypatch, commands, gained, lost):
    monkeypatch.chdir(tmp_path)
    path = followed_by(tmp_path, commands)
    assert circuits(load(path)) == sorted(pair for pair in VALLEY + gained if pair not in lost)
    assert set(circuits(load(path))) == joined_by_the_engine(path)


def test_transformers_whose_phases_would_crash_the_engine(tmp_path):
    commands = (
        "New Transformer.d phases=1 windings=4 phases=12 buses=[1 7 7 7]\nNew Transformer.e buses=[1 7]"
    )
    assert circuits(load(followed_by(tmp_path, commands))) == sorted([*VALLEY, "1-7", "1-7"])


def test_redirects_as_windows_finds_them_and_comments_in_any_encoding(tmp_path):
    (tmp_path / "Parts").mkdir()
    saved(
        tmp_path,
        "Parts/More.DSS",
        "Redirect last ! Açude\nRedirect empty.dss\n".encode() + "! 妹妹".encode("gbk"),
    )
    saved(tmp_path, "Parts/last.dss", "New Line.d bus1=5 bus2=Itaú\nNew Line.e bus1=ITAÚ bus2=1")
    saved(tmp_path, "Parts/empty.dss", "")
    network = load(followed_by(tmp_path, "Set DataPath=C:\\Nowhere\nRedirect (parts\\more.dss)"))
    assert circuits(network) == sorted([*VALLEY, "5-Itaú", "1-Itaú"])


def test_reading_writes_nothing_runs_nothing_and_stays_where_it_is(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    circuit._new_engine.cache_clear()
    commands = f"""
        Set Editor=touch Recorder=yes Log=yes TraceControl=yes QueryLog=yes DemandInterval=yes
        Set DataPath={tmp_path / "made"}
        New EnergyMeter.m Line.a action=save
        New Monitor.m Line.a action=save
        New LoadShape.s npts=1 mult=[1] action=dblsave
        New Generator.g bus1=3 debugtrace=yes usermodel=absent
        New RegControl.r transformer=ra debugtrace=yes
        Solve mode=daily
        Export voltages {tmp_path / "voltages.csv"}
        sa circuit
        Show powers
        Dump
        DOScmd touch {tmp_path / "ran"}
        var @verb=export
        @verb currents
        CD {tmp_path}
    """
    saved(tmp_path, "inner.dss", commands)
    path = followed_by(tmp_path, commands + "Compile inner.dss")
    before = sorted(tmp_path.rglob("*"))
    assert circuits(load(path)) == VALLEY
    assert (sorted(tmp_path.rglob("*")), os.getcwd()) == (before, str(tmp_path / "here"))


@pytest.mark.parametrize(
    ("commands", "doubt"),
    [
        ("Open Line.a 1 2", "open on some phases only"),
        ("New Line.a bus1=1 bus2=4", "line 22: line.a is defined again"),
        ("Edit Line.absent enabled=no", "line.absent is not defined"),
        ("New Line.d 1 4 swtich=yes", "'swtich' is no property of a line"),
        ("New SwtControl.s Line.a 1 Action=Open Lock=yes", "locked or disabled"),
    ],
)
def test_doubts_draw_a_warning(tmp_path, commands, doubt):
    with pytest.warns(UserWarning, match=doubt):
        load(followed_by(tmp_path, commands))


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("Redirect absent.dss", "line 22: cannot find the file 'absent.dss'"),
        ("Redirect master.dss", "never end"),
        ("Nwe Line.d 1 4", "line 22: 'Nwe' is not an OpenDSS command"),
        ("New Lien.d 1 4", "is not of a class that OpenDSS has"),
        ("New Line.d bus1=1", "Line.d: one of its buses is not given"),
        ("New Line.d 1 4 linecode=absent", "line 22: OpenDSS says"),
        ("New Line.d 1 4 phases=99999999", "phases should be 1 to 100"),
        ("New Line.d 1 4 units='' enabled=no", "an empty value comes before enabled"),
        ('New Line.d 1 [4" like=a]', "is not a name that pqm reads"),
        ("Open Line.absent 1", "OpenDSS says"),
        ("New Transformer.d windings=1", "windings should be 2 to 100"),
        ("New UPFC.d 1 4", "pqm does not read the class upfc"),
        ("Remove Line.a", "pqm does not carry out remove"),
        ("Clear\nNew Line.d 1 4", "line 23: OpenDSS says"),
        ("New Line.d 1 4\0\0\0\0 units=km", "line 22: a NUL byte"),
    ],
)
def test_faults_name_their_place(tmp_path, commands, cause):
    assert cause in refusal(followed_by(tmp_path, commands))


@pytest.mark.parametrize(
    "ending", ["Clear", "ClearAll", "Clear\nSet DefaultBaseFrequency=50\nOpen Line.a 1\nClear"]
)
def test_a_script_that_ends_by_clearing_gives_the_circuit_before(tmp_path, ending):
    with pytest.warns(UserWarning, match=f"line 22: {ending.split()[0]} leaves no circuit"):
        assert circuits(load(followed_by(tmp_path, ending))) == VALLEY


def test_a_circuit_after_clear_replaces_the_one_before(tmp_path):
    network = load(followed_by(tmp_path, "Clear\nNew Circuit.next bus1=x\nNew Line.a x y"))
    assert (circuits(network), network.warnings) == (["x-y"], ())
    assert "give the master file" in refusal(saved(tmp_path, "a.dss", "Clear\n"))


def test_a_stray_nul_byte_is_passed_over(tmp_path):
    saved(tmp_path, "inner.dss", "New Line.d bus1=1\0 bus2=4\0\r\n! note\0\r\n\0New Line.e 2 4\0")
    assert circuits(load(followed_by(tmp_path, "Redirect inner.dss"))) == sorted([*VALLEY, "1-4", "2-4"])


def test_a_failure_inside_the_engine_is_one_line(monkeypatch):
    def fail(*_):
        raise dss.DSSException(303, "Access violation\nat 0x0")

    monkeypatch.setattr(circuit, "_terminal", fail)
    assert refusal(FOLDER / "valley.dss").endswith("OpenDSS says: Access violation")


def test_redirects_count_towards_the_size_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 2000)
    saved(tmp_path, "inner.dss", "!" * 999)
    assert "past the limit of 2,000" in refusal(followed_by(tmp_path, "Redirect inner.dss\n" * 3))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_damage_and_cuts_give_a_network_or_a_clear_error(tmp_path):
    chance, text, refused = random.Random(1), fixture("valley.dss"), 0
    for attempt in range(150):
        path = saved(
            tmp_path, "a.dss", damaged(text, chance) if attempt % 3 else text[: chance.randrange(len(text))]
        )
        refused += is_refused(path)
    assert 0 < refused < 150
