package protocol_test

import (
	"fmt"

	"github.com/sprsearch/sprsearch/protocol"
)

func ExampleDecode() {
	data, _ := protocol.Encode(protocol.Query{Job: "4f0c9a"})
	var query protocol.Query
	err := protocol.Decode(data, &query)
	fmt.Println(query.Job, err)

	data[0]++
	fmt.Println(protocol.Decode(data, new(protocol.Query)))
	// Output:
	// 4f0c9a <nil>
	// this program speaks protocol version 2 and the other side speaks version 3: upgrade this program
}
