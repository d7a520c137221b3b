//! What can be tried without the editor around it.

use trundle_dsp::{Effect, Id, Settings, ShapeCurve};
use trundle_plugin::inside::{Edit, Levels, Outbox, SharedCurve, Store, large, pages};

#[test]
fn only_a_level_that_the_sound_has_had_is_held() {
    let mut levels = Levels::default();
    let mut play = |reading: f32, seconds: f32| {
        (0..(100.0 * seconds) as usize).for_each(|_| levels.update_limited(0.01, reading));
        levels.limited_db()[1]
    };
    play(55.0, 0.01);
    assert_eq!(play(0.0, 1.0), 55.0);
    assert_eq!(play(0.0, 0.5), 0.0);
    play(30.0, 0.01);
    assert_eq!(play(20.0, 1.0), 30.0);
}

#[test]
fn each_mode_shows_every_control_that_it_uses_and_has_mix_on_its_first_page() {
    let elsewhere =
        [Id::Mode, Id::Unmask, Id::Trigger, Id::Loudness, Id::Auto, Id::Bypass, Id::Lookahead];
    for (&effect, variant) in
        Effect::ALL.iter().flat_map(|effect| (0..4u8).map(move |variant| (effect, variant)))
    {
        let switches = [Id::Auto, Id::Loudness].map(|id| (id, (variant % 2).into()));
        let band = [
            (Id::Limit, 1.0),
            (Id::HitNotes, 1.0),
            (Id::BandLow, 90.0),
            (Id::BandHigh, 900.0),
            (Id::DepthBelow, 9.0),
            (Id::Trigger, variant.into()),
        ];
        let mut settings = Settings::default().with(&switches).with(&band);
        settings.switch_to(effect);
        let pages = pages(&settings);
        assert!(pages[0].1.contains(&Id::Mix));
        let shown: Vec<Id> =
            pages.into_iter().flat_map(|page| page.1).chain(large(&settings)).collect();
        for id in Id::ALL.iter().filter(|id| !elsewhere.contains(id)) {
            assert_eq!(
                shown.contains(id),
                settings.uses(*id),
                "{id:?} in {}",
                settings.mode_name()
            );
        }
    }
}

#[test]
fn a_host_with_room_for_one_event_at_a_time_gets_the_whole_gesture_and_its_last_value() {
    let (outbox, store, mut heard) = (Outbox::default(), Store::default(), Vec::new());
    outbox.hold(Id::Mix, true);
    [0.5, 0.25].into_iter().for_each(|position| outbox.set_position(&store, Id::Mix, position));
    outbox.hold(Id::Mix, false);
    while outbox.has_news() {
        let room = heard.len() + 1;
        outbox.deliver(&store, |_, edit| (heard.len() < room).then(|| heard.push(edit)).is_some());
    }
    assert_eq!(heard, [Edit::Begin, Edit::Set(0.25), Edit::End]);
}

#[test]
fn a_reader_never_gets_half_of_an_edit() {
    let (shared, curves): (_, Vec<_>) =
        (SharedCurve::default(), ShapeCurve::factory().map(|(_, curve)| curve).collect());
    std::thread::scope(|scope| {
        let writer =
            scope.spawn(|| curves.iter().cycle().take(80_000).for_each(|&curve| shared.set(curve)));
        while !writer.is_finished() {
            assert!(shared.try_get().is_none_or(|curve| curves.contains(&curve)));
        }
    });
    assert_eq!(shared.try_get().as_ref(), curves.last());
}
