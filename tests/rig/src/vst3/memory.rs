//! A stream of state.

use std::cell::{Cell, RefCell};
use std::ffi::c_void;

use vst3::Class;
use vst3::Steinberg::IBStream_::IStreamSeekMode_::{kIBSeekCur, kIBSeekEnd};
use vst3::Steinberg::{IBStream, IBStreamTrait, kNotImplemented, kResultOk, tresult};

#[derive(Default)]
pub struct Memory {
    pub bytes: RefCell<Vec<u8>>,
    pub position: Cell<usize>,
    /// It cannot seek, and gives a few bytes at a time.
    pub is_piped: bool,
}

impl Class for Memory {
    type Interfaces = (IBStream,);
}

/// # Safety
/// `place` is null or can be written.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if !place.is_null() {
        // SAFETY: the caller's.
        unsafe { place.write(value) };
    }
    kResultOk
}

impl IBStreamTrait for Memory {
    unsafe fn read(&self, buffer: *mut c_void, wanted: i32, done: *mut i32) -> tresult {
        let bytes = self.bytes.borrow();
        let rest = &bytes[self.position.get()..];
        let count =
            rest.len().min(wanted as usize).min(if self.is_piped { 100 } else { usize::MAX });
        self.position.update(|position| position + count);
        // SAFETY: the plugin gives the room that it names.
        unsafe {
            buffer.cast::<u8>().copy_from(rest.as_ptr(), count);
            answer(done, count as i32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, count: i32, done: *mut i32) -> tresult {
        // SAFETY: the plugin gives the bytes that it names.
        unsafe {
            self.bytes
                .borrow_mut()
                .extend(std::slice::from_raw_parts(buffer.cast::<u8>(), count as usize));
            answer(done, count)
        }
    }

    unsafe fn seek(&self, offset: i64, mode: i32, position: *mut i64) -> tresult {
        if self.is_piped {
            return kNotImplemented;
        }
        let ends = [(kIBSeekCur, self.position.get()), (kIBSeekEnd, self.bytes.borrow().len())];
        let from =
            ends.into_iter().find(|end| i64::from(end.0) == i64::from(mode)).map_or(0, |end| end.1);
        self.position
            .set(from.saturating_add_signed(offset as isize).min(self.bytes.borrow().len()));
        // SAFETY: the plugin's own argument.
        unsafe { self.tell(position) }
    }

    unsafe fn tell(&self, position: *mut i64) -> tresult {
        // SAFETY: the plugin's own argument.
        unsafe { answer(position, self.position.get() as i64) }
    }
}
