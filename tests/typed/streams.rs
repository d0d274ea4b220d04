//! `post_filter` on a returned stream.

use std::pin::Pin;
use std::sync::{Arc, Mutex};

use futures_util::stream::{self, BoxStream, LocalBoxStream};
use futures_util::{FutureExt, Stream, StreamExt};
use secure_runtime::{AccessDenied, Authentication, DenialKind, SecurityContext, rule, secured};
use secure_tests::{anonymous, denial, now, ran, user};

type Outcome<T> = Result<T, AccessDenied>;

#[derive(Clone, Debug, PartialEq)]
struct Note {
    id: u8,
    owner: Option<&'static str>,
}

fn notes() -> Vec<Note> {
    let owners = [Some("ana"), Some("bob"), None, Some("ana")];
    Vec::from_iter((1..).zip(owners).map(|(id, owner)| Note { id, owner }))
}

fn ids(stream: impl Stream<Item = Note>) -> Vec<u8> {
    now(stream.map(|note| note.id).collect())
}

#[rule("#note.owner == principal")]
fn owns_note(note: &Note);

#[secured(post_filter = "@owns_note(filterObject)")]
fn opaque() -> Outcome<impl Stream<Item = Note> + Send + Unpin> {
    ran(stream::iter(notes()))
}

#[test]
fn the_filter_is_that_of_the_caller_whoever_polls() {
    let of = |name| user(name, &[]).sync_scope(opaque).unwrap();
    assert_eq!(ids(of("ana")), [1, 4]);
    assert_eq!(user("ana", &[]).sync_scope(|| ids(of("bob"))), [2]);
    let moved = of("bob");
    assert_eq!(std::thread::spawn(|| ids(moved)).join().unwrap(), [2]);
    let visitor = anonymous().sync_scope(opaque).unwrap();
    assert!(user("ana", &[]).sync_scope(|| ids(visitor)).is_empty());
}

#[test]
fn a_lost_context_denies_before_the_body_runs() {
    assert_eq!(denial(opaque), Some(DenialKind::NoContext));
}

#[test]
fn the_size_hint_does_not_count_hidden_items() {
    let stream = user("bob", &[]).sync_scope(opaque).unwrap();
    assert_eq!(stream.size_hint(), (0, None));
}

struct Shelf {
    notes: Vec<Note>,
    least: u8,
}

#[async_trait::async_trait]
trait Source {
    async fn boxed(&self, most: u8) -> Outcome<BoxStream<'_, Note>>;
}

#[secured]
#[async_trait::async_trait]
impl Source for Shelf {
    #[secured(post_filter = "filterObject.id >= #self.least and filterObject.id <= #most")]
    async fn boxed(&self, most: u8) -> Outcome<BoxStream<'_, Note>> {
        Ok(stream::iter(&self.notes).map(Note::clone).boxed())
    }
}

impl Shelf {
    #[secured(post_filter = "filterObject.owner == #owner")]
    fn borrowed<'a>(&'a self, owner: &'a str) -> Outcome<impl Stream<Item = &'a Note>> {
        Ok(stream::iter(&self.notes))
    }
}

#[secured(post_filter = "filterObject.owner == #owner")]
async fn pinned(owner: String) -> Outcome<Option<Pin<Box<dyn Stream<Item = Note> + Send>>>> {
    if owner.is_empty() {
        return Ok(None);
    }
    Ok(Some(Box::pin(stream::iter(notes()))))
}

#[secured(post_filter = "filterObject.owner != principal", on_denied = |_| stream::empty().boxed_local())]
fn bare() -> LocalBoxStream<'static, Note> {
    stream::iter(notes()).boxed_local()
}

#[test]
fn each_spelling_of_a_stream_is_filtered_and_can_read_the_arguments() {
    let shelf = Shelf {
        notes: notes(),
        least: 2,
    };
    let ana = || user("ana", &[]);
    assert_eq!(ids(now(ana().scope(shelf.boxed(3))).unwrap()), [2, 3]);
    let borrowed = ana().sync_scope(|| shelf.borrowed("bob")).unwrap();
    assert_eq!(ids(borrowed.map(Note::clone)), [2]);
    let of = |owner: &str| now(ana().scope(pinned(owner.to_owned()))).unwrap();
    assert_eq!((of("bob").map(ids), of("").map(ids)), (Some(vec![2]), None));
    assert_eq!(
        (ids(ana().sync_scope(bare)), ids(bare())),
        (vec![2], vec![])
    );
}

fn is_odd(_: &Authentication, id: &u8) -> Result<bool, &'static str> {
    (*id != 0).then_some(id % 2 == 1).ok_or("unknown id")
}

#[secured(post_filter = "@is_odd(filterObject)")]
fn fallible(items: Vec<Result<u8, String>>) -> Outcome<impl Stream<Item = Result<u8, String>>> {
    Ok(stream::iter(items))
}

#[test]
fn an_error_passes_and_a_failed_predicate_ends_the_stream() {
    let lost = || Err("lost".to_owned());
    let items = vec![Ok(1), lost(), Ok(2), Ok(3), Ok(0), Ok(5)];
    let stream = user("ana", &[]).sync_scope(|| fallible(items)).unwrap();
    assert_eq!(
        now(stream.collect::<Vec<_>>()),
        [Ok(1), lost(), Ok(3), Err("unknown id".to_owned())]
    );
}

mod grpc {
    pub type BoxStream<T> = futures_util::stream::BoxStream<'static, Result<T, ()>>;
}

#[secured(post_filter = "filterObject.owner == principal")]
fn replies() -> Outcome<grpc::BoxStream<Note>> {
    Ok(Box::pin(stream::iter(notes()).map(Ok)))
}

#[test]
fn a_box_streams_item_goes_by_its_type() {
    let stream = user("bob", &[]).sync_scope(replies).unwrap();
    assert_eq!(ids(stream.map(Result::unwrap)), [2]);
}

#[derive(Clone, Default)]
struct Witness(Arc<Mutex<Vec<String>>>);

impl Witness {
    fn note(&self) {
        let name = SecurityContext::current().map(|who| who.authentication().name().to_owned());
        self.0.lock().unwrap().extend(name);
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        self.note();
    }
}

#[secured(post_filter = "filterObject == 1")]
fn lazy(witness: Witness) -> Outcome<impl Stream<Item = u8>> {
    Ok(stream::repeat(1).inspect(move |_| witness.note()))
}

#[test]
fn the_stream_itself_runs_and_is_dropped_as_the_caller() {
    let witness = Witness::default();
    let stream = user("ana", &[]).sync_scope(|| lazy(witness.clone()));
    user("bob", &[]).sync_scope(|| now(stream.unwrap().next()));
    assert_eq!(*witness.0.lock().unwrap(), ["ana", "ana"]);
}

#[secured(post_filter = "filterObject == 0")]
fn endless() -> Outcome<impl Stream<Item = u8>> {
    Ok(stream::repeat(1))
}

#[test]
fn a_run_of_hidden_items_lets_other_tasks_run() {
    let mut stream = user("ana", &[]).sync_scope(endless).unwrap();
    assert_eq!(stream.next().now_or_never(), None);
}
