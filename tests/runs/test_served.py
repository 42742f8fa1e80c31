"""Against gunicorn, through the requests that the pages make. benchmarks/ does these at length."""


def test_no_finished_run_is_lost_to_a_kill_during_a_write(benchmark):
    trial = benchmark("crashes").crash(kills=1)
    assert len(trial.finished) >= 4


def test_stalled_connections_and_foreign_names_get_nowhere(benchmark):
    with benchmark("server").serving() as server:
        visitor = benchmark("visitor").Visitor(server.address)
        with benchmark("room").stalled(server):
            # They are dropped after 30 s, so an answer before then did not wait for them.
            assert visitor.session.get(f"{server.address}/healthz", timeout=20).text == "ok"
        for name, status in (("localhost:1", 200), ("[::1]", 200), ("seirweb.example", 400)):
            assert visitor.session.get(server.address, headers={"Host": name}).status_code == status
        for path in ("nothing/x.js", "dash/nothing.js"):
            assert visitor.get(f"/_dash-component-suites/{path}").status_code == 404


def test_a_second_visitor_cannot_see_or_alter_the_firsts_runs(benchmark, toy, fit):
    with benchmark("server").serving() as server:
        ann, bob = (benchmark("visitor").Visitor(server.address) for _ in range(2))
        for scenario in (toy.scenario, fit(members=2000, steps=128)):
            ann.open("/runs").import_scenario(scenario.model_dump_json())
        job, run = ann.runs()
        assert not ann.open(f"/?run={run}").text("link_problem")
        ann.click("share")
        link = ann.props["share_link"]["value"].removeprefix(server.address)
        before = ann.open("/runs").props["run_list"]["children"][1]

        assert not bob.open(link).text("link_problem")
        assert toy.scenario.name in bob.text("badges")
        assert bob.runs() == []
        for action in ("name", "duplicate", "delete", "undo", "cancel", "retry"):
            for target in (run, job):
                bob.open("/runs").click({"run": target, "action": action})
                assert "no such run" in bob.text("run_message")
        assert "no such run" in bob.open(f"/?run={run}").text("link_problem")
        assert "no such run" in bob.open(f"/compare?runs=run:{run}").text("page")
        assert "no such run" in bob.get(f"/briefing.html?runs=run:{run}").text
        bob.props["job"]["data"] = {"id": job}
        bob.click("cancel")
        assert "no such run" in bob.text("notice")

        assert ann.runs() == [job, run]
        assert ann.props["run_list"]["children"][1] == before
        assert "retry" not in (ann.poll_job() or {})
