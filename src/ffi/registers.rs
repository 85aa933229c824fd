//! The floating-point environment of each processor.
//!
//! `call_in(outer, inner, work)` saves the environment in `outer`, runs `work` in `inner`, saves what
//! that has become, and returns to `outer`. Both pointers must be valid, and `work` must not unwind.

pub(super) use processor::{State, call_in};

type Work<'a> = &'a mut dyn FnMut();

#[cfg(target_arch = "x86_64")]
mod processor {
    use super::Work;

    /// MXCSR, and the x87 control and status words, which some systems' `exp` and `log` go by.
    #[repr(C)]
    pub(in crate::ffi) struct State(u32, u16, u16);

    impl State {
        /// "Inexact" is set, as it is in nearly every host, so that the register seldom changes.
        pub(in crate::ffi) const DEFAULT: Self = Self(0x1FA0, 0x037F, 0);
    }

    /// Saves to the first address and loads from the second, where they differ. No instruction here
    /// waits for an x87 exception that the host has pending.
    #[rustfmt::skip]
    macro_rules! swap {
        ($from:literal, $to:literal) => {
            concat!(
                "stmxcsr [", $from, "]\n",
                "fnstcw [", $from, " + 4]\n",
                "fnstsw [", $from, " + 6]\n",
                "mov eax, [", $to, "]\n",
                "cmp eax, [", $from, "]\n",
                "je 2f\n",
                "ldmxcsr [", $to, "]\n",
                "2:\n",
                "movzx eax, word ptr [", $to, " + 4]\n",
                "xor ax, [", $from, " + 4]\n",
                "movzx ecx, byte ptr [", $to, " + 6]\n",
                "xor cl, [", $from, " + 6]\n",
                "or eax, ecx\n",
                "jz 3f\n",
                "fnstenv [r14]\n",
                "mov ax, [", $to, " + 4]\n",
                "mov [r14], ax\n",
                "mov al, [", $to, " + 6]\n",
                "mov [r14 + 4], al\n",
                "fldenv [r14]\n",
                "3:\n",
            )
        };
    }

    // This convention needs no shadow space, so one block serves Windows too.
    extern "sysv64" fn run(work: &mut Work) {
        work();
    }

    pub(in crate::ffi) unsafe fn call_in(outer: *mut State, inner: *mut State, mut work: Work) {
        let mut x87 = [0_u32; 7];
        unsafe {
            std::arch::asm!(
                swap!("r12", "r13"),
                "call rsi",
                swap!("r13", "r12"),
                in("r12") outer,
                in("r13") inner,
                in("r14") &raw mut x87,
                in("rdi") &raw mut work,
                in("rsi") run as extern "sysv64" fn(&mut Work),
                clobber_abi("sysv64"),
            );
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod processor {
    use super::Work;

    /// FPCR and FPSR.
    #[repr(C)]
    pub(in crate::ffi) struct State(u64, u64);

    impl State {
        pub(in crate::ffi) const DEFAULT: Self = Self(0, 0);
    }

    /// Saves to the first address and loads from the second. Writing FPCR is slow, and seldom needed.
    #[rustfmt::skip]
    macro_rules! swap {
        ($from:literal, $to:literal) => {
            concat!(
                "mrs x9, fpcr\n",
                "mrs x10, fpsr\n",
                "stp x9, x10, [", $from, "]\n",
                "ldp x11, x12, [", $to, "]\n",
                "msr fpsr, x12\n",
                "cmp x9, x11\n",
                "b.eq 2f\n",
                "msr fpcr, x11\n",
                "2:\n",
            )
        };
    }

    extern "C" fn run(work: &mut Work) {
        work();
    }

    pub(in crate::ffi) unsafe fn call_in(outer: *mut State, inner: *mut State, mut work: Work) {
        unsafe {
            std::arch::asm!(
                swap!("x20", "x21"),
                "blr x1",
                swap!("x21", "x20"),
                in("x20") outer,
                in("x21") inner,
                in("x0") &raw mut work,
                in("x1") run as extern "C" fn(&mut Work),
                clobber_abi("C"),
            );
        }
    }
}

/// Elsewhere the host must call in the default environment.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
mod processor {
    pub(in crate::ffi) struct State;

    impl State {
        pub(in crate::ffi) const DEFAULT: Self = Self;
    }

    pub(in crate::ffi) unsafe fn call_in(_: *mut State, _: *mut State, work: super::Work) {
        work();
    }
}
