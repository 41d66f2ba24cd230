from playwright.sync_api import expect


def settled(page):
    """Every change is answered, and the screen shows the answer."""
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def press(page, name, exact=True):
    page.get_by_role("button", name=name, exact=exact).click()
    settled(page)


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name, exact=True).first.click()
    settled(page)


def enter(page, label, text):
    field = page.get_by_label(label, exact=True)
    field.fill(text)
    field.blur()
    settled(page)


def cell(page, row, column):
    return page.locator(f'.parts [row-index="{row}"] [col-id="{column}"]')


def type_over(page, row, column, text):
    cell(page, row, column).dblclick()
    page.locator(".ag-cell input").fill(text)
    page.keyboard.press("Enter")


def give(page, text, name="list.csv"):
    """From Jobs."""
    page.goto("/")
    settled(page)
    with page.expect_navigation():
        page.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        )
    settled(page)


def planned(page):
    """The search has ended."""
    expect(page.locator(".figures")).to_be_visible()
    expect(page.locator("#stop")).to_be_hidden()


def download(page, name, path):
    with page.expect_download() as arrival:
        page.get_by_role("link", name=name, exact=True).click()
    arrival.value.save_as(path)
    return path


def totals(page):
    return expect(page.locator("#materials"))


def notices(page):
    return expect(page.locator("#notices"))


def part(page, name):
    return page.locator(f'.drawing .part[aria-label^="{name},"]').first


def middle(shape):
    shape.scroll_into_view_if_needed()
    box = shape.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def without_pulse(page):
    """As a tab that has not yet heard of what others did."""
    page.route(
        "**/pulse?*", lambda route: route.fulfill(json={"pulse": page.locator("#page").get_attribute("data-pulse")})
    )
