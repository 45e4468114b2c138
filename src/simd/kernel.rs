//! Compiles a kernel once for each instruction set, and picks one at run time.

use std::sync::LazyLock;

/// The best instruction set of this processor.
pub static LEVEL: LazyLock<fearless_simd::Level> = LazyLock::new(fearless_simd::Level::new);

/// Turns a function that is generic over the instruction set into a plain function that takes the
/// same arguments, less the first.
///
/// Each kernel gets a module of its own name, with one function for each instruction set. So a
/// profiler shows `springs::solve_distance_constraints::avx2`. A module is also the compiler's unit
/// of work, so kernels build in parallel, and an edit to one does not rebuild the others.
///
/// Every instruction set is another copy of every kernel, so x86 skips those between SSE2 and AVX2.
/// The flags `--cfg disable_dispatch_avx512` and `--cfg disable_dispatch_sse2` leave out more.
macro_rules! kernel {
    (
        $(#[$meta:meta])*
        $vis:vis fn $name:ident<S: Simd $(, $generic:ident: $bound:path)*>(
            $simd:ident: S $(, $argument:ident: $type:ty)* $(,)?
        ) $(-> $output:ty)? $body:block
    ) => {
        $(#[$meta])*
        $vis fn $name<$($generic: $bound),*>($($argument: $type),*) $(-> $output)? {
            $name::dispatch($($argument),*)
        }

        #[allow(unsafe_code, reason = "a function with more instructions is unsafe to call")]
        #[allow(clippy::module_inception, reason = "a kernel may have the name of its file")]
        mod $name {
            use super::*;

            #[inline(always)]
            fn body<S: Simd, $($generic: $bound),*>($simd: S, $($argument: $type),*) $(-> $output)?
                $body

            // The features are those that the tokens of `fearless_simd` stand for.
            #[cfg(all(target_arch = "x86_64", not(disable_dispatch_avx512)))]
            #[target_feature(enable = "adx,aes,avx512bitalg,avx512bw,avx512cd,avx512dq,avx512f")]
            #[target_feature(enable = "avx512ifma,avx512vbmi,avx512vbmi2,avx512vl,avx512vnni")]
            #[target_feature(enable = "avx512vpopcntdq,bmi1,bmi2,cmpxchg16b,fma,fxsr,gfni,lzcnt")]
            #[target_feature(enable = "movbe,pclmulqdq,popcnt,rdrand,rdseed,sha,vaes,vpclmulqdq")]
            #[target_feature(enable = "xsave,xsavec,xsaveopt,xsaves")]
            #[inline(never)]
            fn avx512<$($generic: $bound),*>(token: fearless_simd::Avx512, $($argument: $type),*)
                $(-> $output)? {
                body(token, $($argument),*)
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe")]
            #[target_feature(enable = "popcnt,xsave")]
            #[inline(never)]
            fn avx2<$($generic: $bound),*>(token: fearless_simd::Avx2, $($argument: $type),*)
                $(-> $output)? {
                body(token, $($argument),*)
            }

            #[cfg(all(target_arch = "x86_64", not(disable_dispatch_sse2)))]
            #[inline(never)]
            fn sse2<$($generic: $bound),*>(token: fearless_simd::Sse2, $($argument: $type),*)
                $(-> $output)? {
                body(token, $($argument),*)
            }

            #[cfg(target_arch = "x86_64")]
            #[inline]
            pub(super) fn dispatch<$($generic: $bound),*>($($argument: $type),*) $(-> $output)? {
                let level = *$crate::simd::LEVEL;
                #[cfg(not(disable_dispatch_avx512))]
                if let Some(token) = level.as_avx512() {
                    // SAFETY: the token proves that the processor has these features.
                    return unsafe { avx512(token, $($argument),*) };
                }
                if let Some(token) = level.as_avx2() {
                    // SAFETY: as above.
                    return unsafe { avx2(token, $($argument),*) };
                }
                #[cfg(not(disable_dispatch_sse2))]
                if let Some(token) = level.as_sse2() {
                    return sse2(token, $($argument),*);
                }
                panic!("this build needs AVX2")
            }

            #[cfg(not(target_arch = "x86_64"))]
            #[inline(never)]
            pub(super) fn dispatch<$($generic: $bound),*>($($argument: $type),*) $(-> $output)? {
                fearless_simd::dispatch!(*$crate::simd::LEVEL, token => body(token, $($argument),*))
            }
        }
    };
}

pub(crate) use kernel;
