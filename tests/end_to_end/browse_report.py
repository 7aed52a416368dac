"""Opens a report in Chromium, works its sort and its slider, and prints what it saw as JSON."""

import json
import os
import pathlib
import shutil
import sys

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys


def sorted_twice(browser, heading):
    button = browser.find_element(By.XPATH, f"//th/button[text()='{heading}']")
    column = browser.execute_script("return arguments[0].parentNode.cellIndex", button) + 1
    orders = []
    for _ in range(2):
        button.click()
        cells = browser.find_elements(By.CSS_SELECTOR, f"tbody td:nth-child({column})")
        orders.append([float(cell.get_attribute("data-value")) for cell in cells])
    return orders


def slid_back(browser):
    frames = []
    for slider in browser.find_elements(By.ID, "slider"):
        for key in (Keys.END, Keys.HOME):
            slider.send_keys(key)
            picture = browser.execute_script("return document.getElementById('balanced').toDataURL()")
            frames.append({"step": browser.find_element(By.ID, "step").text, "picture": picture})
    return frames


def look_at(browser, page):
    browser.get(page)
    seen = {
        "answer": browser.find_element(By.TAG_NAME, "h1").text,
        "text": browser.find_element(By.TAG_NAME, "body").text,
        "scripts": len(browser.find_elements(By.CSS_SELECTOR, "script:not([type])")),
        "picture_widths": [image.get_property("naturalWidth") for image in browser.find_elements(By.TAG_NAME, "img")],
        "makespans": sorted_twice(browser, "makespan"),
        "frames": slid_back(browser),
        "console": browser.get_log("browser"),
    }
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    seen["requests"] = [url for url in urls if not url.startswith(("data:", "chrome"))]
    return seen


options = webdriver.ChromeOptions()
for flag in ("headless=new", "disable-background-networking", "host-resolver-rules=MAP * ~NOTFOUND"):
    options.add_argument("--" + flag)
if os.geteuid() == 0:  # Chromium does not start as root otherwise.
    options.add_argument("--no-sandbox")
options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as chromium:
    print(json.dumps([look_at(chromium, pathlib.Path(name).resolve().as_uri()) for name in sys.argv[1:]]))
