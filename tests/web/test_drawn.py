from dash import no_update

from msdash.web.drawn import Drawn


def test_a_part_is_made_only_when_its_sources_change():
    first = Drawn(None)
    assert first.if_changed("curve", lambda: "made", 0.5) == "made"
    assert first.if_changed("table", lambda: "made", 0.5) == "made"
    second = Drawn(first.digests)
    assert second.if_changed("curve", lambda: 1 / 0, 0.5) is no_update
    assert second.changed("table", 0.6)
    assert Drawn(second.digests).changed("table", 0.5)


def test_an_answer_that_the_tab_discards_is_sent_again():
    kept_by_the_tab = {}
    assert Drawn(kept_by_the_tab).changed("curve", 1)
    assert Drawn(kept_by_the_tab).changed("curve", 1)
