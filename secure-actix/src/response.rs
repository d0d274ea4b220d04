//! Between actix-web's responses and the layer's.

use std::borrow::Cow;

use actix_web::http::StatusCode;
use actix_web::http::header::{CACHE_CONTROL, HeaderName, HeaderValue, WWW_AUTHENTICATE};
use actix_web::{Error, HttpResponse};
use bytes::Bytes;
use secure_runtime::AccessDenied;
use secure_web::__private::adapter::Outgoing;

use crate::request::copy;

pub(crate) struct BorrowedResponse<'a, B>(pub &'a mut HttpResponse<B>);

impl<B> Outgoing for BorrowedResponse<'_, B> {
    #[inline]
    fn denial(&self) -> Option<AccessDenied> {
        let marked = self.0.extensions().get().cloned();
        marked.or_else(|| denial_in(self.0.error()?).cloned())
    }

    #[inline]
    fn lacks_challenge(&self) -> bool {
        self.0.status() == StatusCode::UNAUTHORIZED
            && !self.0.headers().contains_key(WWW_AUTHENTICATE)
    }

    #[inline]
    fn has_cache_control(&self) -> bool {
        self.0.headers().contains_key(CACHE_CONTROL)
    }

    #[inline]
    fn forbid_storing(&mut self) {
        let no_store = const { HeaderValue::from_static("no-store") };
        self.0.headers_mut().insert(CACHE_CONTROL, no_store);
    }

    fn append(&mut self, name: http::HeaderName, value: http::HeaderValue) {
        let name = HeaderName::from_bytes(name.as_str().as_bytes());
        if let (Ok(name), Ok(mut copy)) = (name, HeaderValue::from_bytes(value.as_bytes())) {
            copy.set_sensitive(value.is_sensitive());
            self.0.headers_mut().append(name, copy);
        }
    }

    fn all_headers(&self) -> Cow<'_, http::HeaderMap> {
        Cow::Owned(copy(self.0.headers()))
    }
}

/// actix-web has its own responses for these two errors, which know nothing of what is in them.
#[cold]
fn denial_in(error: &Error) -> Option<&AccessDenied> {
    match error.as_error::<Box<dyn std::error::Error>>() {
        Some(boxed) => boxed.downcast_ref(),
        None => error
            .as_error::<std::io::Error>()?
            .get_ref()?
            .downcast_ref(),
    }
}

/// One of the layer's own answers.
pub(crate) fn translate(answer: http::Response<Bytes>) -> HttpResponse<Bytes> {
    let (head, body) = answer.into_parts();
    let status = StatusCode::from_u16(head.status.as_u16());
    let mut response =
        HttpResponse::with_body(status.unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), body);
    for (name, value) in &head.headers {
        BorrowedResponse(&mut response).append(name.clone(), value.clone());
    }
    response
}
