use crate::{Database, Server, TempDir, free_port};

/// PgBouncer in transaction mode, with two connections to the database for all its clients.
pub struct PgBouncer {
    pub port: u16,
    _server: Server,
    _folder: TempDir,
}

impl PgBouncer {
    /// It lets `user` in with no password, and passes over the `ignored` start-up parameters.
    pub fn start(database: &Database, user: &str, ignored: &str) -> Self {
        let (folder, port) = (TempDir::new(), free_port());
        let users = folder.write("users", format!("\"{user}\" \"\"\n"));
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\n\
             unix_socket_dir =\nauth_type = trust\nauth_file = {users}\npool_mode = transaction\ndefault_pool_size = 2\n\
             ignore_startup_parameters = {ignored}\n",
            database.port()
        );
        let mut command = folder.unprivileged("pgbouncer");
        command.args(["-q", &folder.write("pgbouncer.ini", settings)]);
        Self {
            port,
            _server: Server::start(&mut command, port).stopped_by("KILL"),
            _folder: folder,
        }
    }
}
