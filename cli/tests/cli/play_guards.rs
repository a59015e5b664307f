//! What `play` refuses, and what it leaves alone.

use std::net::{Ipv4Addr, Shutdown, TcpListener};
use std::{fs, io::Write, process::Stdio};

use serde_json::{Value, json};

use crate::sandbox::Sandbox;
use crate::served::{Parse, Reply, Served, play, question};

/// It takes cubic time, so it would run for days.
fn endless() -> Value {
    question("S ::= S S | 'a'", &"a".repeat(100_000))
}

#[test]
fn it_listens_on_loopback_at_the_port_that_is_asked_for() {
    let taken = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
    let address = taken.local_addr().unwrap();
    let refused = Sandbox::new().run(&format!("play --port {}", address.port()));
    assert_eq!((refused.status, &*refused.out), (2, ""));
    assert!(refused.err.starts_with(&format!("port {}: error: cannot listen", address.port())));

    drop(taken);
    let served = play(&format!("--port {}", address.port()));
    assert_eq!((served.address, served.get("/").status), (address, 200));
    assert_eq!(play("").address.ip(), Ipv4Addr::LOCALHOST);
}

#[test]
fn a_foreign_host_or_origin_is_refused_on_every_path() {
    let served = play("samples/sum.peg");
    let port = served.address.port().to_string();
    let cases = [
        ("Host: 127.0.0.1:PORT", true),
        ("host: LocalHost:PORT\r\nOrigin: http://localhost:PORT", true),
        ("Accept: */*", false),
        ("Host: other.example:PORT", false),
        ("Host: localhost.example:PORT", false),
        ("Host: 127.0.0.1:PORT.example", false),
        ("Host: 127.0.0.1", false),
        ("Host: 127.0.0.1:PORT\r\nHost: other.example", false),
        ("Host: 127.0.0.1:PORT\r\nOrigin: http://other.example:PORT", false),
        ("Host: 127.0.0.1:PORT\r\nOrigin: http://localhost:1", false),
        ("Host: 127.0.0.1:PORT\r\nOrigin: https://127.0.0.1:PORT", false),
        ("Host: 127.0.0.1:PORT\r\nOrigin: null", false),
    ];
    let body = question("A <- 'a'", "a").to_string();
    let rest =
        format!("Content-Type: application/json\r\nContent-Length: {}\r\n\r\n{body}", body.len());
    for (headers, is_ours) in cases {
        for (line, rest) in
            [("GET /", "\r\n"), ("GET /api/sheets/opened", "\r\n"), ("POST /api/parse", &rest)]
        {
            let request =
                format!("{line} HTTP/1.1\r\n{}\r\n{rest}", headers.replace("PORT", &port));
            let reply = Reply::from(served.send(&request));
            assert_eq!(reply.status, if is_ours { 200 } else { 403 }, "{request}");
        }
    }
}

#[test]
fn the_page_needs_only_this_server() {
    let served = play("");
    let page = served.get("/");
    assert!(page.head.contains("Content-Security-Policy: default-src 'self';"));
    let referred = |text: &str, before: &str| -> Vec<String> {
        text.split(before).skip(1).map(|rest| rest.split('"').next().unwrap().into()).collect()
    };
    let mut paths = [referred(page.text(), "href=\""), referred(page.text(), "src=\"")].concat();
    let mut seen = 0;
    while let Some(path) = paths.get(seen) {
        let reply = served.get(path);
        assert_eq!(reply.status, 200, "{path}");
        for import in referred(reply.text(), " from \"") {
            let path =
                import.strip_prefix("..").map_or(import.replace("./", "/page/"), String::from);
            paths.extend((!paths.contains(&path)).then_some(path));
        }
        seen += 1;
    }
    assert!(paths.contains(&"/vendor/codemirror.js".into()), "{paths:?}");
}

#[test]
fn files_are_read_before_it_starts_and_never_written() {
    let sandbox = Sandbox::new();
    sandbox.write("list.peg", "List <- Item+").write("item.peg", "Item <- 'a'");
    sandbox.write("input.txt", "aa").write("other.peg", "Other <- 'b'");
    let served = Served::start(&mut sandbox.command("play list.peg input.txt --with item.peg"));
    sandbox.write("item.peg", "Item <- 'changed'");
    fs::remove_file(sandbox.path("input.txt")).unwrap();

    let mut question = served.first_question("opened");
    question["grammar"]["text"] = "List <- Item Item".into();
    assert_eq!(served.parse(&question).outline(), ["List0..2", " Item0..1", " Item1..2"]);

    for path in ["/other.peg", "/list.peg", "/page/../other.peg", "/api/sheets/other.peg"] {
        assert_eq!(served.get(path).status, 404, "{path}");
    }
    question["grammar"] = json!({ "sheet": "other.peg", "notation": "peg", "text": "A <- Other" });
    assert_eq!(served.parse(&question).grammar["marks"][0]["code"], "undefined-rule");

    assert_eq!(fs::read_to_string(sandbox.path("list.peg")).unwrap(), "List <- Item+");
    let names = fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = names.collect();
    names.sort();
    assert_eq!(names, ["item.peg", "list.peg", "other.peg", "samples"]);
}

#[test]
fn an_edit_keeps_the_imports_and_cannot_add_one() {
    let sandbox = Sandbox::new();
    sandbox.write("Main.g4", "grammar Main; import Words; s : A;");
    sandbox.write("Words.g4", "lexer grammar Words; A : 'a';");
    sandbox.write("Other.g4", "lexer grammar Other; A : 'a';");
    let served = Served::start(&mut sandbox.command("play Main.g4 --text aa"));
    fs::remove_file(sandbox.path("Words.g4")).unwrap();

    let mut question = served.first_question("opened");
    question["grammar"]["text"] = "grammar Main; import Words; s : A A;".into();
    assert_eq!(served.parse(&question).outline(), ["s0..2", " A0..1", " A1..2"]);
    question["grammar"]["text"] = "grammar Main; import Other; s : A A;".into();
    for sheet in ["opened", "Other.g4"] {
        question["grammar"]["sheet"] = sheet.into();
        let parse = served.parse(&question);
        assert_eq!(
            (parse.input, &parse.grammar["marks"][0]["span"]),
            (Value::Null, &json!([21, 26]))
        );
    }
}

#[test]
fn each_limit_stops_a_parse_and_names_its_option() {
    // A fast computer would otherwise reach the limit on memory first.
    const BRIEFLY: &str = "--budget 300ms --max-memory 2G";
    let long = question("S <- A*   A <- 'a' A / 'a'", &"a".repeat(100_000));
    let limits = [
        (BRIEFLY, endless()),
        ("--max-steps 1000", long.clone()),
        ("--max-memory 1K", long.clone()),
        ("--max-input 1K", long),
    ];
    for (limit, question) in limits {
        let report = play(limit).parse(&question).input;
        let help = format!("`{}` raises the limit", limit.split(' ').next().unwrap());
        assert_eq!(report["verdict"], "stopped", "{limit}");
        assert_eq!(report["marks"][0]["advice"].as_array().unwrap().last().unwrap(), &help);
    }
    let served = play(BRIEFLY);
    assert_eq!(served.ask("count", &endless()), Value::Null);
    let mut table = endless();
    table["window"] = json!({ "columns": 10 });
    assert_eq!(
        served.ask("table", &table)["on"]["stop"],
        "the work took longer than the limit of 300ms"
    );
}

#[test]
fn a_parse_ends_when_the_page_stops_waiting_and_holds_up_no_other() {
    let served = play("--budget 100000");
    let abandoned = served.post("parse", &endless());
    assert_eq!(served.parse(&question("A <- 'a'", "a")).input["verdict"], "match");

    abandoned.shutdown(Shutdown::Write).unwrap();
    let Parse { grammar, input, .. } = Reply::from(abandoned).into();
    let report = if input.is_null() { grammar } else { input };
    assert_eq!(report["marks"][0]["message"], "the parse was cancelled");
    // A grammar whose loading was cancelled is not remembered as faulty.
    assert_eq!(served.parse(&question("S ::= S S | 'a'", "a")).input["verdict"], "match");
}

#[test]
fn a_malformed_request_is_refused_and_the_server_goes_on() {
    let served = play("");
    let post = format!("POST /api/parse HTTP/1.1\r\nHost: {}\r\n", served.address);
    let json = format!("{post}Content-Type: application/json\r\n");
    let _stalled = served.send(&json);
    let cases = [
        ("nonsense\r\n\r\n".into(), 400),
        (format!("{post}Padding: {}\r\n\r\n", "x".repeat(100_000)), 400),
        (format!("{post}Content-Type: text/plain\r\nContent-Length: 2\r\n\r\n{{}}"), 400),
        (format!("{json}\r\n"), 400),
        (format!("{json}Content-Length: -1\r\n\r\n"), 400),
        (format!("{json}Content-Length: 2\r\n\r\n{{}}"), 400),
        (format!("{json}Content-Length: 9\r\n\r\n{{}}"), 400),
        (format!("{json}Content-Length: 4000000000\r\n\r\n"), 413),
        (post.replace("POST", "PUT") + "\r\n", 404),
    ];
    for (request, status) in cases {
        let stream = served.send(&request);
        stream.shutdown(Shutdown::Write).unwrap();
        assert_eq!(Reply::from(stream).status, status, "{:.200}", request);
    }
    assert_eq!(served.get("/").status, 200);
}

#[test]
fn it_waits_for_standard_input_only_if_that_is_named() {
    let sandbox = Sandbox::new();
    let mut served = Served::start(sandbox.command("play samples/sum.peg").stdin(Stdio::piped()));
    assert_eq!(served.first_question("opened")["input"], "");
    served.child.stdin.take().unwrap().write_all(b"1+2").unwrap();
    while served.first_question("opened")["input"] != "1+2" {}

    let input = fs::File::open(sandbox.write("input", "3+4").path("input")).unwrap();
    let served = Served::start(sandbox.command("play samples/sum.peg -").stdin(input));
    assert_eq!(served.first_question("opened")["input"], "3+4");
}

#[test]
fn what_cannot_be_read_is_refused_before_it_starts() {
    let sandbox = Sandbox::new();
    sandbox.write("latin.txt", b"caf\xE9");
    let cases = [
        ("missing.peg", 2),
        ("json missing.txt", 2),
        ("json --start missing", 2),
        ("--text 1", 2),
        ("json latin.txt", 1),
        ("json samples/catalog.json --max-input 10", 3),
    ];
    for (arguments, status) in cases {
        let ran = sandbox.run(&format!("play {arguments}"));
        assert_eq!((ran.status, &*ran.out), (status, ""), "{arguments}: {}", ran.err);
    }
}
