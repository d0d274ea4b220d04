//! A baseline is read or refused, whichever line ends it has.

#![no_main]

use cargo_secure::__private::read_baseline;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let is_read = read_baseline(bytes).is_ok();
    if let Ok(text) = str::from_utf8(bytes)
        && !text.contains('\0')
    {
        let from_windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        assert_eq!(read_baseline(from_windows.as_bytes()).is_ok(), is_read);
    }
});
