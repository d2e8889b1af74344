//! Drives headless Chromium through its DevTools protocol, over a pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};

const NAMES: [&str; 4] = ["chromium", "chromium-browser", "google-chrome", "chrome"];
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
    --disable-background-networking --disable-component-update --disable-dev-shm-usage \
    --remote-debugging-pipe";
/// Chromium reads descriptor 3 and writes descriptor 4, which a shell can set up. It does not
/// start as root with its sandbox on.
const LAUNCH: &str =
    r#"[ "$(id -u)" = 0 ] && set -- "$@" --no-sandbox; exec "$@" 3<&0 4>&1 </dev/null >&2"#;
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Browser {
    process: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    log: PathBuf,
    session: Option<Value>,
    calls: u64,
    loaded: bool,
    /// Exceptions and console errors that the page has had, and addresses that it has asked for.
    complaints: Vec<String>,
}

pub fn find() -> Result<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let places = |name| std::env::split_paths(&path).map(move |directory| directory.join(name));
    NAMES.into_iter().flat_map(places).find(|program| program.is_file()).context(
        "no chromium on PATH: install it (Debian package `chromium`), or name it with --browser",
    )
}

impl Browser {
    /// Keeps its profile and its log in `scratch`.
    pub fn start(program: &Path, scratch: &Path) -> Result<Self> {
        let log = scratch.join("browser.log");
        let mut process = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .arg(program)
            .args(FLAGS.split(' '))
            .arg(format!("--user-data-dir={}", scratch.join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(std::fs::File::create(&log)?)
            .spawn()
            .context("cannot start sh")?;
        let (input, pipe) = process.stdin.take().zip(process.stdout.take()).context("no pipe")?;
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let messages = BufReader::new(pipe).split(0).map_while(Result::ok);
            let mut messages = messages.filter_map(|bytes| serde_json::from_slice(&bytes).ok());
            messages.try_for_each(|message| sender.send(message))
        });
        let (session, complaints) = (None, Vec::new());
        let mut browser =
            Self { process, input, output, log, session, calls: 0, loaded: false, complaints };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}))?;
        let attach = json!({"targetId": tab["targetId"], "flatten": true});
        browser.session = Some(browser.call("Target.attachToTarget", attach)?["sessionId"].take());
        for domain in ["Page", "Runtime", "Log", "Network"] {
            browser.call(&format!("{domain}.enable"), json!({}))?;
        }
        browser.resize(1440, 900)?;
        Ok(browser)
    }

    fn call(&mut self, method: &str, params: Value) -> Result<Value> {
        self.calls += 1;
        let mut request = json!({"id": self.calls, "method": method, "params": params});
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        self.input.write_all(format!("{request}\0").as_bytes()).with_context(|| self.silence())?;
        loop {
            let mut message = self.receive()?;
            if message["id"] == self.calls {
                ensure!(message["error"].is_null(), "{method}: {}", message["error"]);
                return Ok(message["result"].take());
            }
        }
    }

    fn receive(&mut self) -> Result<Value> {
        let message = self.output.recv_timeout(PATIENCE).with_context(|| self.silence())?;
        let params = &message["params"];
        match message["method"].as_str().unwrap_or_default() {
            "Page.loadEventFired" => self.loaded = true,
            "Runtime.exceptionThrown" | "Log.entryAdded" | "Page.javascriptDialogOpening" => {
                self.complaints.push(params.to_string());
            }
            "Network.requestWillBeSent" if params["type"] != "Document" => {
                self.complaints.push(format!("a request for {}", params["request"]["url"]));
            }
            _ => {}
        }
        Ok(message)
    }

    fn silence(&self) -> String {
        let log = std::fs::read_to_string(&self.log).unwrap_or_default();
        format!("the browser does not answer. It said:\n{log}")
    }

    pub fn resize(&mut self, width: u32, height: u32) -> Result<()> {
        let size =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", size).map(drop)
    }

    pub fn prefer(&mut self, scheme: &str) -> Result<()> {
        let features = json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]});
        self.call("Emulation.setEmulatedMedia", features).map(drop)
    }

    /// Returns the milliseconds of processor time that the page took to load.
    pub fn open(&mut self, file: &Path) -> Result<f64> {
        let escape = |&byte: &u8| match byte {
            b'/' | b'.' | b'0'..=b'9' | b'a'..=b'z' => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let path: String = file.as_os_str().as_encoded_bytes().iter().map(escape).collect();
        self.call("Performance.disable", json!({}))?;
        self.call("Performance.enable", json!({"timeDomain": "threadTicks"}))?;
        self.loaded = false;
        self.call("Page.navigate", json!({"url": format!("file://{path}")}))?;
        while !self.loaded {
            self.receive()?;
        }
        let metrics = self.call("Performance.getMetrics", json!({}))?;
        let mut metrics = metrics["metrics"].as_array().into_iter().flatten();
        let busy = metrics.find(|metric| metric["name"] == "TaskDuration");
        busy.and_then(|metric| Some(metric["value"].as_f64()? * 1e3)).context("no TaskDuration")
    }

    /// The value of an expression. It fails if the page has had anything to complain of.
    pub fn evaluate(&mut self, expression: &str) -> Result<Value> {
        let params = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        let mut result = self.call("Runtime.evaluate", params)?;
        if let Some(complaint) = std::mem::take(&mut self.complaints).first() {
            bail!("the page is at fault: {complaint}");
        }
        let failure = &result["exceptionDetails"];
        ensure!(
            failure.is_null(),
            "{expression}: {} {}",
            failure["text"],
            result["result"]["description"]
        );
        Ok(result["result"]["value"].take())
    }

    /// Moves the mouse to the first element that a selector finds.
    pub fn hover(&mut self, selector: &str) -> Result<Value> {
        let mut event = self.evaluate(&format!("probe.locate({})", json!(selector)))?;
        event["type"] = json!("mouseMoved");
        self.call("Input.dispatchMouseEvent", event.clone())?;
        Ok(event)
    }

    pub fn click(&mut self, selector: &str, shift: bool) -> Result<()> {
        let at = self.hover(selector)?;
        for kind in ["mousePressed", "mouseReleased"] {
            let event = json!({
                "type": kind, "x": at["x"], "y": at["y"],
                "button": "left", "clickCount": 1, "modifiers": if shift { 8 } else { 0 },
            });
            self.call("Input.dispatchMouseEvent", event)?;
        }
        Ok(())
    }

    pub fn press(&mut self, key: &str) -> Result<()> {
        for kind in ["keyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key}))?;
        }
        Ok(())
    }

    /// A PNG of the window.
    pub fn screenshot(&mut self) -> Result<Vec<u8>> {
        use base64::Engine;
        let picture = self.call("Page.captureScreenshot", json!({}))?;
        Ok(base64::prelude::BASE64_STANDARD.decode(picture["data"].as_str().unwrap_or_default())?)
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session = None;
        if self.call("Browser.close", json!({})).is_err() {
            self.process.kill().ok();
        }
        self.process.wait().ok();
    }
}
