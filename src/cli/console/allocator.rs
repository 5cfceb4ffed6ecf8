//! The one call into the allocator, which has no safe form.
//!
//! mimalloc keeps freed memory resident for a second, where a memory limit counts it. Without this
//! call, a small query after one that had run out of memory was stopped too, in one run of three.

/// Gives the memory that has been freed back to the system.
#[allow(unsafe_code)]
pub fn give_back() {
    // SAFETY: it takes no pointer, and any thread may call it at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}
