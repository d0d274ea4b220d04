use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use bytes::Bytes;
use http_body::{Body, Frame, SizeHint};
use pin_project_lite::pin_project;
use secure_runtime::SecurityContext;

pin_project! {
    /// A response body: the application's, which streams in the caller's context, or the layer's own.
    pub struct SecurityBody<B> {
        #[pin]
        source: Source<B>,
    }
}

pin_project! {
    #[project = Projection]
    enum Source<B> {
        Application { #[pin] body: B, context: Option<SecurityContext> },
        Layer { bytes: Bytes },
    }
}

impl<B> SecurityBody<B> {
    pub(super) fn application(body: B, context: Option<SecurityContext>) -> Self {
        Self {
            source: Source::Application { body, context },
        }
    }

    pub(super) fn layer(bytes: Bytes) -> Self {
        Self {
            source: Source::Layer { bytes },
        }
    }
}

impl<B> Default for SecurityBody<B> {
    fn default() -> Self {
        Self::layer(Bytes::new())
    }
}

impl<B: Body<Data = Bytes>> Body for SecurityBody<B> {
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        match self.project().source.project() {
            Projection::Application { body, context } => match context {
                Some(context) => context.clone().sync_scope(|| body.poll_frame(cx)),
                None => body.poll_frame(cx),
            },
            Projection::Layer { bytes } if bytes.is_empty() => Poll::Ready(None),
            Projection::Layer { bytes } => {
                Poll::Ready(Some(Ok(Frame::data(std::mem::take(bytes)))))
            }
        }
    }

    fn is_end_stream(&self) -> bool {
        match &self.source {
            Source::Application { body, .. } => body.is_end_stream(),
            Source::Layer { bytes } => bytes.is_empty(),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match &self.source {
            Source::Application { body, .. } => body.size_hint(),
            Source::Layer { bytes } => SizeHint::with_exact(bytes.len() as u64),
        }
    }
}

impl<B> fmt::Debug for SecurityBody<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SecurityBody").finish_non_exhaustive()
    }
}
