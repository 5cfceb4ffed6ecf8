//! The allocator of the command, and all its unsafe code.
//!
//! Small blocks come from mimalloc, which keeps freed memory and asks for huge pages. Without that,
//! page faults take up to half the time of a pass over a large circuit. But mimalloc copies a block
//! that grows, so the arrays of a circuit and a cache would touch two or three times their size. On
//! Linux a large block is therefore a mapping of its own, which the kernel moves without a copy.

#![allow(unsafe_code)]

#[cfg(target_os = "linux")]
pub use mapped::Allocator;
#[cfg(not(target_os = "linux"))]
pub use mimalloc::MiMalloc as Allocator;

/// Gives the memory that has been freed back to the system. mimalloc keeps it resident for a second,
/// where a memory limit counts it, so a query after one that ran out of memory would be stopped too.
pub fn give_back() {
    // SAFETY: it takes no pointer, and any thread may call it at any time.
    unsafe { libmimalloc_sys::mi_collect(true) }
}

#[cfg(target_os = "linux")]
mod mapped {
    use std::alloc::{GlobalAlloc, Layout};
    use std::ptr::{copy_nonoverlapping, null_mut};

    use mimalloc::MiMalloc;
    use rustix::mm::{self, Advice, MapFlags, MremapFlags, ProtFlags};

    const HUGE_PAGE: usize = 2 << 20;

    /// mimalloc, but for large blocks.
    pub struct Allocator;

    /// The length of the mapping of such a block, if it has one.
    #[inline]
    fn mapping(size: usize, align: usize) -> Option<usize> {
        (size >= 2 * HUGE_PAGE && align <= 4096).then(|| size.next_multiple_of(HUGE_PAGE))
    }

    /// So many bytes of zeros, or null.
    fn map(length: usize) -> *mut u8 {
        let access = ProtFlags::READ | ProtFlags::WRITE;
        // SAFETY: the kernel picks an address that is not in use, and the advice changes no content.
        unsafe {
            mm::mmap_anonymous(null_mut(), length, access, MapFlags::PRIVATE)
                .inspect(|&block| _ = mm::madvise(block, length, Advice::LinuxHugepage))
                .map_or(null_mut(), |block| block.cast())
        }
    }

    // SAFETY: the layout of a block says who owns it and how long its mapping is, and callers give
    // that layout with each call. A mapping is aligned to a page.
    unsafe impl GlobalAlloc for Allocator {
        #[inline]
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            mapping(layout.size(), layout.align())
                .map_or_else(|| unsafe { MiMalloc.alloc(layout) }, map)
        }

        #[inline]
        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            mapping(layout.size(), layout.align())
                .map_or_else(|| unsafe { MiMalloc.alloc_zeroed(layout) }, map)
        }

        #[inline]
        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            match mapping(layout.size(), layout.align()) {
                Some(length) => _ = unsafe { mm::munmap(block.cast(), length) },
                None => unsafe { MiMalloc.dealloc(block, layout) },
            }
        }

        #[inline]
        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            match [layout.size(), size].map(|size| mapping(size, layout.align())) {
                [None, None] => unsafe { MiMalloc.realloc(block, layout, size) },
                [Some(old), Some(new)] => unsafe {
                    let moved = mm::mremap(block.cast(), old, new, MremapFlags::MAYMOVE);
                    moved.map_or(null_mut(), |block| block.cast())
                },
                _ => unsafe {
                    let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !new.is_null() {
                        copy_nonoverlapping(block, new, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    new
                },
            }
        }
    }
}
