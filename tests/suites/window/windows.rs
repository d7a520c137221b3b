//! The editor inside the test hosts, on Windows. There it shares the host's thread.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use trundle_dsp::{Id, Settings};
use trundle_tests::built::target;
use trundle_tests::desktop::Frame;
use trundle_tests::display::{Display, wait_for};
use trundle_tests::host::{Format, Plugin, Stream};
use trundle_tests::in_both_formats;
use trundle_tests::places::*;
use trundle_tests::signal::*;
use windows_sys::Win32::UI::Input::KeyboardAndMouse::*;

in_both_formats!(the_editor_draws_edits_resizes_and_leaves_the_host_its_keys);

/// There is one pointer and one keyboard.
static DESKTOP: Mutex<()> = Mutex::new(());

struct Session<F: Format> {
    stream: Stream<F::Audio>,
    plugin: Plugin<F>,
    frame: Frame,
    audio: (Vec<Vec<f32>>, Vec<Vec<f32>>),
    position: usize,
}

impl<F: Format> Session<F> {
    /// Plays, and runs the host's loop, until `is_so`.
    #[track_caller]
    fn until(&mut self, what: &str, mut is_so: impl FnMut(&mut Self) -> bool) {
        wait_for(what, || {
            let block = self.position..self.position + 2400;
            self.position = block.end % self.audio.0[0].len();
            self.stream.run(
                &cut(&self.audio.0, block.clone()),
                &cut(&self.audio.1, block),
                480,
                &[],
            );
            self.frame.pump();
            self.plugin.idle();
            is_so(self).then_some(())
        });
    }

    /// Leaves time for a frame that is drawn in software.
    fn point(&mut self, place: [usize; 2], button: MOUSE_EVENT_FLAGS) {
        self.frame.point(place, button);
        let started = Instant::now();
        self.until("a frame", |_| started.elapsed() > Duration::from_millis(500));
    }

    fn drag(&mut self, from: [usize; 2], to: [usize; 2]) {
        for (place, button) in
            [(from, 0), (from, MOUSEEVENTF_LEFTDOWN), (to, 0), (to, MOUSEEVENTF_LEFTUP)]
        {
            self.point(place, button);
        }
    }

    fn threshold_line(&self) -> Option<usize> {
        self.frame.picture()?.row_of(Display::THRESHOLD)
    }
}

fn the_editor_draws_edits_resizes_and_leaves_the_host_its_keys<F: Format>() {
    let _desktop = DESKTOP.lock();
    let mut plugin = Plugin::<F>::new(2, &Settings::default());
    let (stream, frame) = (plugin.activate(RATE as f64), Frame::new([1300, 900]));
    let mut session = Session { stream, plugin, frame, audio: music(2 * RATE), position: 0 };
    for is_last in [false, false, true] {
        assert_eq!(session.plugin.format.create_editor(Some(1.0)), [1120, 740]);
        session.plugin.format.attach_editor(session.frame.handle() as usize);
        session.until("the editor", |session| session.threshold_line().is_some());
        if !is_last {
            session.plugin.format.close_editor();
            assert!(session.frame.child().is_none());
            session.until("it to go", |_| true);
        }
    }

    let line = session.threshold_line().unwrap();
    session.drag([400, line], [400, line - 28]);
    session.until("the edit", |session| session.plugin.heard().finished_gestures == 1);
    assert!(session.plugin.settings().threshold_db > -15.0);
    let format = std::any::type_name::<F>().rsplit(':').next().unwrap();
    session.frame.picture().unwrap().save(&target().join(format!("editor-{format}.png")));

    session.frame.press(VK_SPACE);
    session.until("the space bar", |session| session.frame.keys == [VK_SPACE]);
    session.point(RANGE_VALUE, 0);
    session.point(RANGE_VALUE, MOUSEEVENTF_LEFTDOWN | MOUSEEVENTF_LEFTUP);
    [VK_7, VK_SPACE, VK_RETURN].into_iter().for_each(|key| session.frame.press(key));
    session.until("the typed value", |session| session.plugin.text(Id::Range) == "7.0 dB");
    assert_eq!(session.frame.keys, [VK_SPACE]);

    session.drag(GRIP, [1192, 792]);
    session.until("the grip", |session| session.plugin.heard().asked_size == Some([1200, 800]));
    assert_eq!(session.plugin.format.resize_editor([900, 600]), [900, 600]);
    session.until("the size", |session| session.frame.picture().unwrap().size == [900, 600]);
    session.plugin.format.close_editor();
}
