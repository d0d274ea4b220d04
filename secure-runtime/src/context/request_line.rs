//! A request's method and path, for the audit log. Each request has them, and few are asked for them.

/// Up to this many bytes need no allocation of their own.
const SHORT: usize = 62;

#[derive(Clone)]
pub(super) enum RequestLine {
    /// With where the method ends, and where the path does.
    Short([u8; SHORT], u8, u8),
    Long(Box<str>, usize),
}

impl RequestLine {
    #[inline]
    pub fn new(method: &str, path: &str) -> Self {
        let (middle, end) = (method.len(), method.len() + path.len());
        if end > SHORT {
            return Self::Long([method, path].concat().into(), middle);
        }
        let mut bytes = [0; SHORT];
        bytes[..middle].copy_from_slice(method.as_bytes());
        bytes[middle..end].copy_from_slice(path.as_bytes());
        Self::Short(bytes, middle as u8, end as u8)
    }

    pub fn parts(&self) -> Option<(&str, &str)> {
        match self {
            Self::Short(bytes, middle, end) => {
                let text = str::from_utf8(&bytes[..usize::from(*end)]).ok()?;
                text.split_at_checked(usize::from(*middle))
            }
            Self::Long(text, middle) => text.split_at_checked(*middle),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_of_any_length_comes_back_whole() {
        for length in 0..2 * SHORT {
            let path = format!("/ñ{}", "a".repeat(length));
            assert_eq!(
                RequestLine::new("GET", &path).parts(),
                Some(("GET", &*path))
            );
        }
    }
}
